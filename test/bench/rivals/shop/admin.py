from django.contrib import admin

from .models import Customer, Line, Order, Product

admin.site.register([Customer, Product], search_fields=["name"])


class LineInline(admin.TabularInline):
    model = Line
    extra = 0
    autocomplete_fields = ["product"]


@admin.register(Order)
class OrderAdmin(admin.ModelAdmin):
    list_display = ["reference", "customer", "ship_to", "freight"]
    list_select_related = ["customer"]
    list_per_page = 50
    autocomplete_fields = ["customer"]
    inlines = [LineInline]
