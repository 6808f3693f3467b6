"""A real server on an archive of the benchmark, and its clients."""

import json
import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path

import psutil


class Server:
    def __init__(self, port: int, process: psutil.Process, session: str = "", token: str = "") -> None:
        self._port, self._session, self._token = port, session, token
        self.process = process

    def ask(self, path: str, values: dict[str, str] | None = None) -> tuple[float, int, bytes]:
        """Seconds, status and body. The admin is asked as a superuser, a write with a token, the rest as a visitor."""
        headers = {"Cookie": f"sessionid={self._session}"} if path.startswith("/admin/") else {}
        if values:
            headers = {"Authorization": f"Bearer {self._token}", "Content-Type": "application/json"}
        with closing(HTTPConnection("127.0.0.1", self._port, timeout=600)) as connection:
            start = time.perf_counter()
            connection.request("PATCH" if values else "GET", path, json.dumps(values) if values else None, headers)
            response = connection.getresponse()
            body = response.read()
        return time.perf_counter() - start, response.status, body

    def seconds(self, path: str) -> float:
        seconds, status, _body = self.ask(path)
        assert status == 200, (path, status)
        return seconds

    def link(self, path: str, name: str) -> str:
        return "/" + str(json.loads(self.ask(path)[2])[name]).split("/", 3)[3]


def environment(folder: Path) -> dict[str, str]:
    own = {"CARNAVAL_BACKUP_HOURS": "0", "CARNAVAL_ANONYMOUS_PER_MINUTE": "1000000"}
    return {**os.environ, **own, "CARNAVAL_HOME": str(folder / "datos"), "DATABASE_URL": ""}


@contextmanager
def serving(folder: Path, session: str = "", token: str = "") -> Iterator[Server]:
    with started(["carnaval", "serve"], "/", environment(folder)) as (port, process):
        yield Server(port, process, session, token)


@contextmanager
def started(
    command: list[str], ready_at: str, variables: dict[str, str] | None = None
) -> Iterator[tuple[int, psutil.Process]]:
    """The port and the process of a Python module that serves."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    whole = [sys.executable, "-m", *command, "--port", str(port)]
    with subprocess.Popen(whole, env=variables, stdout=subprocess.DEVNULL) as child:
        try:
            process = psutil.Process(child.pid)
            while not _answers(Server(port, process), ready_at):
                assert child.poll() is None
                time.sleep(0.05)
            yield port, process
        finally:
            child.terminate()


def _answers(server: Server, path: str) -> bool:
    with suppress(ConnectionError):
        return server.ask(path)[1] == 200
    return False
