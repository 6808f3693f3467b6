"""The web server: granian, with several worker processes."""

import errno
import gc
import ipaddress
import os
import socket
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from functools import partial
from importlib.util import find_spec
from itertools import chain
from typing import cast
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import psutil
from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler
from django.core.servers import basehttp
from django.core.signals import request_finished
from django.db import connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created
from django.http import HttpResponse

from carnaval.core import system
from carnaval.core.db.queues import every
from carnaval.home import SetupError
from carnaval.postgres import embedded, pool

# Granian's own queue has no time limit. So there are threads for all that the pool serves or keeps waiting, for the
# long downloads that `medios.showing.serving` lets in, and some more to refuse the rest.
_THREADS_PER_WORKER = pool.SIZE + pool.MAX_WAITING + 24
_MAX_WORKERS = 4
# A socket for each client, and the files of their uploads.
_OPEN_FILES = 4096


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
    system.allow_open_files(_OPEN_FILES)
    load = partial(_load_worker, os.getpid(), _host_names(host, address))
    if find_spec("granian"):
        _run_granian(load, address, port)
    else:
        # It has no build for Windows on ARM.
        basehttp.run(address, port, load(), ipv6=":" in address, threading=True)


def _run_granian(load: Callable[[], WSGIHandler], address: str, port: int) -> None:
    from granian import Granian
    from granian.constants import Interfaces
    from granian.log import LogLevels

    server = Granian(
        "carnaval.wsgi:application",
        address=address,
        port=port,
        interface=Interfaces.WSGI,
        workers=max(2, min(os.cpu_count() or 1, _MAX_WORKERS)) if system.HAS_SEVERAL_WEB_PROCESSES else 1,
        blocking_threads=_THREADS_PER_WORKER,
        websockets=False,
        respawn_failed_workers=True,
        workers_kill_timeout=10,
        log_level=LogLevels.error,
    )
    server.main_loop_interrupt = system.InterruptibleEvent()
    server.serve(target_loader=partial(_in_one_piece, load), wrap_loader=False)


def _in_one_piece(load: Callable[[], WSGIHandler]) -> WSGIApplication:
    """Granian sends a list at once. Anything else it streams, going back and forth between its threads."""
    handler = load()

    def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        response = handler(environ, start_response)
        if not isinstance(response, HttpResponse):
            return cast(Iterable[bytes], response)
        with closing(response):
            return [response.content]

    return application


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


def _load_worker(parent: int, host_names: list[str]) -> WSGIHandler:
    from carnaval.wsgi import application

    settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, *host_names]
    embedded.wait_at_most(5)
    connection_created.connect(_bound_waits)
    request_finished.connect(_after_request)
    exit_with(parent)
    return application


def _after_request(**kwargs: object) -> None:
    _collect_garbage()


@every(seconds=30)
def _collect_garbage() -> None:
    """Python is set to do it seldom, and what slow requests and retired threads leave would pile up meanwhile."""
    gc.collect()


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
            time.sleep(0.3)
    os._exit(1)
