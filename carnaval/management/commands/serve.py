import gc
import multiprocessing
import secrets
from argparse import ArgumentTypeError
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import User
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandParser
from django.db import connection, transaction
from django.db.models import Q
from django.urls import reverse

from carnaval import home, worker
from carnaval.core.text import is_id
from carnaval.web import server
from medios import demo


def _port(text: str) -> int:
    if not is_id(text) or not 1 <= int(text) <= 65535:
        raise ArgumentTypeError("el puerto es un número entre 1 y 65535")
    return int(text)


def _load_views() -> None:
    """Web processes that are forked from this one share its views, and need not each import them."""
    if multiprocessing.get_all_start_methods()[0] == "fork":
        reverse("admin:index")


class Command(BaseCommand):
    help = "Abre el archivo: la administración y la API."
    requires_system_checks = ()

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        # `carnaval.cli` must recognise --demo before the settings are read.
        return super().create_parser(prog_name, subcommand, allow_abbrev=False, **kwargs)

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--demo", action="store_true", help="Sirve un archivo inventado, en una carpeta aparte.")
        parser.add_argument("--host", default="127.0.0.1", help="Dirección en la que escucha (127.0.0.1).")
        parser.add_argument("--port", type=_port, default=8000, help="Puerto en el que escucha (8000).")

    def handle(self, *args: str, host: str, port: int, **options: object) -> None:
        address = server.free_address(host, port)
        password = self._prepare()
        self.stdout.write(f"Carpeta de datos: {settings.CARNAVAL_HOME}")
        if password:
            self.stdout.write(f"Usuario: admin\nContraseña: {password}\nAnótela: no se volverá a mostrar.")
        self.stdout.write(f"Abra {server.url(host, port)}admin/ en el navegador. Para parar, Ctrl+C.")
        self.stdout.flush()
        home.bequeath(settings.CARNAVAL_HOME)
        with worker.kept_running():
            server.run(host, address, port)

    def _prepare(self) -> str | None:
        """Open the database, and use the waits for it. Returns the password of a new administrator."""
        password = secrets.token_urlsafe(12)
        with ThreadPoolExecutor(2) as threads:
            views = threads.submit(_load_views)
            # It starts the embedded server. Connecting may migrate, which must wait until all is imported.
            connection.get_connection_params()
            hashed = threads.submit(make_password, password)
            views.result()
            connection.ensure_connection()
        gc.freeze()
        return password if self._first_run(hashed.result()) else None

    def _first_run(self, hashed_password: str) -> bool:
        """Create the administrator, if there is none."""
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(hashtext('carnaval.first_run'))")
            if User.objects.filter(Q(is_superuser=True) | Q(username="admin")).exists():
                return False
            if settings.CARNAVAL_DEMO:
                call_command("loaddata", str(settings.FIXTURE_DIRS[0] / "demo.json"), verbosity=0)
                demo.attach_files()
            User.objects.create(username="admin", password=hashed_password, is_staff=True, is_superuser=True)
        return True
