"""Connects to the embedded server, whatever the user's environment says about other servers."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import psycopg
from psycopg import pq

HOST = "127.0.0.1"
NAME = "carnaval"
_SECONDS_TO_CONNECT = 10

_environment = threading.RLock()


@contextmanager
def without_pg_variables() -> Iterator[None]:
    """No argument overrides `PGSERVICE`. They come back afterwards, since a script may need them."""
    with _environment:
        hidden = {name: os.environ.pop(name) for name in list(os.environ) if name.startswith("PG")}
        if hidden:
            try:
                yield
            finally:
                os.environ.update(hidden)
            return
    yield


def connect(port: int, password: str) -> psycopg.Connection[tuple[object, ...]]:
    with without_pg_variables():
        return psycopg.connect(_address(port), password=password, autocommit=True)


def is_recovering(port: int) -> bool:
    """Whether it turns everyone away for now, as after a crash. A server that is only full does not."""
    with without_pg_variables():
        return pq.PGconn.ping(_address(port).encode()) == pq.Ping.REJECT


def _address(port: int) -> str:
    options = f"client_encoding=UTF8 connect_timeout={_SECONDS_TO_CONNECT}"
    return f"host={HOST} port={port} user={NAME} dbname=postgres {options}"
