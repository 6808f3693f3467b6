"""Runs the real command, in its own processes, on a data folder of its own."""

import json
import os
import re
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import suppress
from itertools import cycle, islice
from pathlib import Path

import psutil
import psycopg

ROOT = Path(__file__).resolve().parents[2]
COUNT_THEMES = ("shell", "-v0", "-c", "from archivo.models import Tema; print(Tema.objects.count())")
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))
# Below the range that the system hands to every connection, one of which could take a port before its server starts.
# Each of pytest's processes has a stretch of its own.
_FIRST_PORT = 20_000 + 200 * (int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:]) % 60)
_PORTS = cycle(range(_FIRST_PORT, _FIRST_PORT + 200))


def free_port():
    for port in islice(_PORTS, 200):
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port
    raise AssertionError("No free port.")


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "Timed out."
        time.sleep(0.1)
    return result


class Archive:
    def __init__(self, home, command=(sys.executable, ROOT / "manage.py"), **options):
        self.home, self.command, self.options = home, command, options
        inherited = {k: v for k, v in os.environ.items() if k not in ("DJANGO_SETTINGS_MODULE", "PYTHONPATH")}
        self.env = {**inherited, "CARNAVAL_HOME": str(home), "DATABASE_URL": ""}
        self.started = []
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"

    def start(self, *arguments, **env):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "stdin": subprocess.DEVNULL, "text": True}
        self.started.append(
            subprocess.Popen([*self.command, *arguments], env={**self.env, **env}, **pipes, **self.options)
        )
        return self.started[-1]

    def run(self, *arguments, status=0, **env):
        process = self.start(*arguments, **env)
        output, errors = process.communicate(timeout=180)
        assert process.returncode == status, errors
        assert "Traceback" not in errors
        return errors if status else output

    def serve(self, *arguments, **env):
        process = self.start("serve", "--port", str(self.port), *arguments, **env)
        self.greeting = ""
        while "Ctrl+C" not in self.greeting:
            line = process.stdout.readline()
            assert line, process.stderr.read()
            self.greeting += line
        wait_until(self.answers)
        return process

    @property
    def password(self):
        return re.search(r"Contraseña: (\S+)", self.greeting)[1]

    def answers(self):
        with suppress(OSError):
            return self.request("/healthz")["status"] == "ok"

    def request(self, path, values=None, token=None, headers=None):
        bearer = {"Authorization": f"Bearer {token}"} if token else {}
        headers = {"Content-Type": "application/json", **bearer, **(headers or {})}
        body = json.dumps(values).encode() if values else None
        with _DIRECT.open(urllib.request.Request(self.url + path, body, headers), timeout=60) as response:
            return json.load(response) if "json" in response.headers["Content-Type"] else response.read().decode()

    @property
    def database_port(self):
        return int((self.home / "postgres/data/postmaster.pid").read_text().splitlines()[3])

    def sql(self, password=None):
        password = password or (self.home / "postgres-password").read_text()
        address = f"host=127.0.0.1 port={self.database_port} user=carnaval"
        return psycopg.connect(address, password=password, autocommit=True)

    def postgres(self):
        """The live PostgreSQL processes of this data folder."""
        found = []
        for process in psutil.process_iter(["name", "cwd", "status"]):
            info = process.info
            if (
                info["name"] == "postgres"
                and info["status"] != "zombie"
                and (info["cwd"] or "").startswith(str(self.home))
            ):
                found.append(process)
        return found

    def close(self):
        for process in self.started:
            if process.poll() is None:
                process.terminate()
            process.communicate(timeout=60)
        for process in self.postgres():
            with suppress(psutil.NoSuchProcess):
                process.kill()
