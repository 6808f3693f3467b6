"""The web server: granian, with several worker processes."""

import errno
import ipaddress
import os
import socket
import threading
import time
from contextlib import suppress
from functools import partial
from itertools import chain
from wsgiref.types import WSGIApplication

import psutil
from django.conf import settings
from django.db import connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created
from granian import Granian
from granian.constants import Interfaces
from granian.log import LogLevels

from carnaval.home import SetupError

# More than the long downloads that `medios.showing.serving` lets in, so that they never stop the pages.
_THREADS_PER_WORKER = 16
_MAX_WORKERS = 4


def free_address(host: str, port: int) -> str:
    """The IP address to listen on. Granian would share a busy port with another server in silence."""
    try:
        family, _type, _protocol, _name, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        socket.create_server(address[:2], family=family).close()
    except (OSError, UnicodeError) as error:
        cause = "ya lo usa otro programa" if getattr(error, "errno", None) == errno.EADDRINUSE else error
        raise SetupError(f"No se puede escuchar en {host}:{port}: {cause}. Elija otro con --port o --host.") from error
    return str(address[0])


def url(host: str, port: int) -> str:
    return f"http://{_in_url('localhost' if host in ('0.0.0.0', '::') else host)}:{port}/"


def run(host: str, address: str, port: int) -> None:
    # A forked worker must not share this process's connection.
    connections.close_all()
    server = Granian(
        "carnaval.wsgi:application",
        address=address,
        port=port,
        interface=Interfaces.WSGI,
        workers=max(2, min(os.cpu_count() or 1, _MAX_WORKERS)),
        blocking_threads=_THREADS_PER_WORKER,
        websockets=False,
        respawn_failed_workers=True,
        workers_kill_timeout=10,
        log_level=LogLevels.error,
    )
    server.serve(target_loader=partial(_load_worker, os.getpid(), _host_names(host, address)), wrap_loader=False)


def _host_names(host: str, address: str) -> list[str]:
    if not ipaddress.ip_address(address).is_unspecified:
        return [_in_url(host), _in_url(address)]
    own = (
        found.address
        for found in chain(*psutil.net_if_addrs().values())
        if found.family in (socket.AF_INET, socket.AF_INET6)
    )
    name = socket.gethostname()
    return [_in_url(host), name, f"{name}.local", *map(_in_url, own)]


def _in_url(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def _load_worker(parent: int, host_names: list[str]) -> WSGIApplication:
    from carnaval.wsgi import application

    settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, *host_names]
    connection_created.connect(_bound_waits)
    exit_with(parent)
    return application


def _bound_waits(connection: BaseDatabaseWrapper, **kwargs: object) -> None:
    """A record that a long import has written stays locked until it ends. The archivist is told, and can go on."""
    connection.cursor().execute("SET lock_timeout = '30s'")


def exit_with(parent: int) -> None:
    """The workers of a killed server would keep its port, and its database."""
    threading.Thread(target=_watch, args=[parent], daemon=True).start()


def _watch(pid: int) -> None:
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.1)
    os._exit(1)
