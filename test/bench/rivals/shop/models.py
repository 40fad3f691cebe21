from django.db import models


class Customer(models.Model):
    name = models.CharField(max_length=200)
    city = models.CharField(max_length=200, null=True, blank=True)

    class Meta:
        db_table = "customer"

    def __str__(self):
        return self.name


class Product(models.Model):
    name = models.CharField(max_length=200, unique=True)

    class Meta:
        db_table = "product"

    def __str__(self):
        return self.name


class Order(models.Model):
    reference = models.CharField(max_length=200, unique=True)
    customer = models.ForeignKey(Customer, models.PROTECT)
    ship_to = models.CharField(max_length=200)
    freight = models.DecimalField(max_digits=12, decimal_places=2)

    class Meta:
        db_table = "orders"

    def __str__(self):
        return self.reference


class Line(models.Model):
    order = models.ForeignKey(Order, models.CASCADE)
    product = models.ForeignKey(Product, models.PROTECT)
    quantity = models.IntegerField()
    price = models.DecimalField(max_digits=12, decimal_places=2)
    note = models.CharField(max_length=200, null=True, blank=True)

    class Meta:
        db_table = "line"
        unique_together = [("order", "product")]
