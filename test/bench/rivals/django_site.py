"""Django admin on the benchmark's tables, set up as its documentation advises for large ones."""
import os
from urllib.parse import urlparse

import django
from django.conf import settings

url = urlparse(os.environ["DATABASE"])
if url.scheme:
    database = {
        "ENGINE": "django.db.backends.postgresql",
        "NAME": url.path[1:],
        "HOST": url.hostname,
        "PORT": url.port,
        "USER": url.username,
        "PASSWORD": url.password,
        "OPTIONS": {"sslmode": "disable"},
    }
else:
    database = {"ENGINE": "django.db.backends.sqlite3", "NAME": url.path}

settings.configure(
    DEBUG=False,
    SECRET_KEY="benchmark",
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=__name__,
    STATIC_URL="/static/",
    DATA_UPLOAD_MAX_NUMBER_FIELDS=None,
    DEFAULT_AUTO_FIELD="django.db.models.AutoField",
    DATABASES={"default": {**database, "CONN_MAX_AGE": None}},
    INSTALLED_APPS=[f"django.contrib.{name}" for name in ["admin", "auth", "contenttypes", "sessions", "messages"]]
    + ["shop"],
    MIDDLEWARE=[
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
        "django.contrib.messages.middleware.MessageMiddleware",
    ],
    TEMPLATES=[
        {
            "BACKEND": "django.template.backends.django.DjangoTemplates",
            "APP_DIRS": True,
            "OPTIONS": {
                "context_processors": [
                    "django.template.context_processors.request",
                    "django.contrib.auth.context_processors.auth",
                    "django.contrib.messages.context_processors.messages",
                ]
            },
        }
    ],
)
django.setup()

from django.contrib import admin
from django.contrib.auth.models import User
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from django.urls import path

call_command("migrate", verbosity=0)
User.objects.create_superuser("admin", password=os.environ["PASSWORD"])

urlpatterns = [path("admin/", admin.site.urls)]
application = get_wsgi_application()
