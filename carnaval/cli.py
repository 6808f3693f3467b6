"""The `carnaval` command: Django's own, over a database that prepares itself."""

import gc
import os
import signal
import sys
from importlib import import_module
from importlib.metadata import version
from io import TextIOWrapper

import django
from django.core.management import execute_from_command_line, get_commands
from django.db import DatabaseError, InterfaceError, connection

from carnaval import home
from carnaval.core.system import STOP_SIGNALS

# These are about migrations themselves, and must see the database as it is.
_UNMIGRATED_COMMANDS = {"migrate", "makemigrations", "showmigrations", "sqlmigrate", "squashmigrations", "restore"}
_INSUFFICIENT_PRIVILEGE = "42501"


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "carnaval.settings")
    # An orderly exit lets the last command out stop the embedded server.
    for stop in STOP_SIGNALS:
        if signal.getsignal(stop) == signal.SIG_DFL:
            signal.signal(stop, lambda number, frame: sys.exit(128 + number))
    _write_utf8()
    try:
        _run(sys.argv[1:])
    except (home.SetupError, DatabaseError, InterfaceError, OSError) as error:
        if denial := _denial_behind(error):
            sys.exit(
                f"El usuario de DATABASE_URL no tiene permiso en esa base de datos: {denial}.\n"
                "Hágalo su dueño (ALTER DATABASE … OWNER TO …), o use una base nueva que sea suya."
            )
        if isinstance(error, home.SetupError):
            sys.exit(str(error))
        from carnaval.outages import outage_behind  # It imports most of Django, which `_load_apps` does quicker.

        if not (outage := outage_behind(error)):
            raise
        sys.exit(f"{outage.message}\n{error}")
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        # A second Ctrl+C must not cut short the stopping of that server.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)


def _denial_behind(error: BaseException | None) -> str:
    while error and getattr(error, "sqlstate", None) != _INSUFFICIENT_PRIVILEGE:
        error = error.__cause__ or error.__context__
    return str(error or "").partition("\n")[0]


def _write_utf8() -> None:
    """A dump sent to a file is UTF-8 whatever the locale, and a message never fails to print."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")


def _run(arguments: list[str]) -> None:
    command = arguments[0] if arguments else "help"
    if command in {"version", "--version"}:
        print(version("carnaval"))
        return
    if command == "serve" and "--demo" in arguments:
        _switch_to_demo()
    _load_apps(command)
    _refuse_unknown(command)
    if command not in _UNMIGRATED_COMMANDS:
        from carnaval.postgres import upgrade  # It needs the models.

        upgrade.on_first_connection()
    if command == "dbshell":
        connection.ensure_connection()
    execute_from_command_line(["carnaval", *arguments])


def _load_apps(command: str) -> None:
    """What is imported lives to the end, and looking for garbage in it would take a third of the start."""
    gc.disable()
    try:
        import_module("psycopg")
    except ImportError as error:
        raise home.SetupError(
            "Falta libpq, la biblioteca de PostgreSQL. Instale PostgreSQL 15 o posterior, añada su carpeta «bin» "
            "a PATH, y defina DATABASE_URL."
        ) from error
    from carnaval.core.admin.config import CarnavalAdminConfig

    # Whoever types in a shell may ask for the admin's pages by no route.
    CarnavalAdminConfig.is_lazy = command != "shell"
    django.setup()
    gc.freeze()
    gc.enable()


def _refuse_unknown(command: str) -> None:
    if command not in {*get_commands(), "help", "--help", "-h"}:
        print(f"No existe la orden «{command}». Vea la lista con: carnaval help", file=sys.stderr)
        sys.exit(2)


def _switch_to_demo() -> None:
    """Invented records must never reach the user's own archive, wherever it is kept."""
    own = home.locate()
    home.create(own)
    os.environ["CARNAVAL_HOME"] = str(own / "demo")
    os.environ["_CARNAVAL_DEMO"] = "true"
    for name in ("DATABASE_URL", "DATABASE_REPLICA_URL", "CARNAVAL_S3_BUCKET", "CARNAVAL_BACKUP_DIR"):
        os.environ.pop(name, None)
