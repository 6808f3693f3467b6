import os

from django.contrib.staticfiles.management.commands import runserver
from django.core.handlers.wsgi import WSGIHandler
from django.utils.autoreload import DJANGO_AUTORELOAD_ENV

from carnaval import worker


class Command(runserver.Command):
    """Django's development server, with the worker that imports, web copies and backups need."""

    def get_handler(self, *args: object, **options: object) -> WSGIHandler:
        # The handler that --insecure would add knows no hashed names, and static files are served without it.
        return super().get_handler(*args, **{**options, "use_static_handler": False})

    def run(self, **options: object) -> None:
        if options["use_reloader"] and not os.environ.get(DJANGO_AUTORELOAD_ENV):
            # This process only starts the real one again whenever the code changes.
            super().run(**options)
            return
        with worker.kept_running():
            super().run(**options)
