"""An archive of the benchmark, a real server on it, and one client."""

import json
import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path
from statistics import median

import psutil

from benchmarks import archives
from benchmarks.verses import Language

TODAY = Path(__file__).resolve().parent.parent
# What `benchmarks.steps.sign_in` answers.
Ids = Mapping[str, str | float]
# A label, a figure, and whether it meets its target.
Results = list[tuple[str, float, bool]]
# Any secret will do, if the cookie and the header agree.
_CSRF = "benchmark" * 3 + "token"


class Server:
    def __init__(self, port: int, process: psutil.Process, ids: Ids | None = None) -> None:
        self.port, self.process, self._ids = port, process, ids or {}

    def headers(self, path: str, *, is_write: bool) -> dict[str, str]:
        """The admin is asked as a superuser, the API's writes with a token, and the rest as a visitor."""
        if path.startswith("/admin/"):
            form = {"Content-Type": "application/x-www-form-urlencoded", "X-CSRFToken": _CSRF} if is_write else {}
            return {"Cookie": f"sessionid={self._ids['session']}; csrftoken={_CSRF}", **form}
        return {"Authorization": f"Bearer {self._ids['token']}", "Content-Type": "application/json"} if is_write else {}

    def ask(self, path: str, values: dict[str, str] | None = None) -> tuple[float, int, bytes]:
        """Seconds, status and body. Values are sent as a PATCH."""
        return self.send("PATCH", path, json.dumps(values)) if values else self.send("GET", path)

    def send(self, method: str, path: str, content: str | None = None) -> tuple[float, int, bytes]:
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=600)) as connection:
            start = time.perf_counter()
            connection.request(method, path, content, self.headers(path, is_write=method != "GET"))
            response = connection.getresponse()
            body = response.read()
        return time.perf_counter() - start, response.status, body

    def seconds(self, path: str) -> float:
        seconds, status, _body = self.ask(path)
        assert status == 200, (path, status)
        return seconds

    def link(self, path: str, name: str) -> str:
        return "/" + str(json.loads(self.ask(path)[2])[name]).split("/", 3)[3]


def environment(folder: Path, code: Path = TODAY, *, cache: bool = False) -> dict[str, str]:
    """The cache is off unless it is asked for, or whatever is repeated would measure only that."""
    own = {"CARNAVAL_BACKUP_HOURS": "0", "CARNAVAL_ANONYMOUS_PER_MINUTE": "1000000", "DATABASE_URL": ""}
    own |= {"CARNAVAL_HOME": str(folder / "datos"), "CARNAVAL_CACHE": str(cache).lower(), "PYTHONPATH": str(code)}
    # An installed program has its modules compiled, and does not look for them where it is run.
    return {**os.environ, **own, "PYTHONDONTWRITEBYTECODE": "", "PYTHONSAFEPATH": "1"}


def step(name: str, folder: Path, code: Path = TODAY) -> dict[str, float]:
    command = [sys.executable, "-m", "benchmarks.steps", name, str(folder)]
    answer: dict[str, float] = json.loads(subprocess.check_output(command, env=environment(folder, code)))
    return answer


def build(folder: Path, code: Path = TODAY) -> None:
    """As many documents as the folder's name says. A tenth of them are lyrics, which the importer loads."""
    if not (folder / "built").exists():
        folder.mkdir(parents=True)
        archives.write(folder, int(folder.name) // 10, language=Language(1))
        for name in ("groups", "lyrics", "holdings", "vacuum"):
            step(name, folder, code)
        (folder / "built").touch()


def in_turns(timed: Sequence[Callable[[], float]], most: int = 13, seconds: int = 15) -> list[float]:
    """The median milliseconds of each, in turns so that all meet the same noise. The first turns only warm up."""
    turns: list[list[float]] = []
    while len(turns) < most and (len(turns) < 3 or sum(map(sum, turns)) < seconds):
        turns.append([each() for each in timed])
    return [1000 * median(times) for times in zip(*turns[len(turns) // 3 :], strict=True)]


def row(label: str, cells: Iterable[float | str]) -> None:
    print(f"{label:66}", *(f"{cell:>9}" if isinstance(cell, str) else f"{cell:9.1f}" for cell in cells), flush=True)


@contextmanager
def serving(folder: Path, ids: Ids | None = None, code: Path = TODAY, *, cache: bool = False) -> Iterator[Server]:
    with started(["carnaval", "serve"], "/", environment(folder, code, cache=cache)) as (port, process):
        yield Server(port, process, ids)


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
                time.sleep(0.02)
            yield port, process
        finally:
            child.terminate()


def _answers(server: Server, path: str) -> bool:
    with suppress(ConnectionError):
        return server.ask(path)[1] == 200
    return False
