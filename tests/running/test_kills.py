"""`kill -9` under several writers. CARNAVAL_TEST_KILLS sets how many times."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from http.client import HTTPException
from itertools import count
from random import Random
from urllib.error import HTTPError

import psutil

from tests.running.archive import wait_until
from tests.support import effort

KILLS = int(os.environ.get("CARNAVAL_TEST_KILLS", effort(4, 50)))
WRITERS = effort(3, 8)
VICTIMS = [("postgres",), ("worker", "web"), ("server",), ("server", "worker", "web", "postgres")]
STORED = """
from obras.models import Letra
from archivo.models import Documento
for model, field in ((Letra, "transcripcion"), (Documento, "titulo")):
    print(*model.objects.values_list(field, flat=True), sep="\\n")
"""


def kill(archive, server, victims):
    everything = psutil.process_iter(["ppid", "cmdline"], ad_value=[])
    children = [each for each in everything if each.info["ppid"] == server.pid]
    processes = {
        "server": [psutil.Process(server.pid)],
        "worker": [child for child in children if "worker" in child.info["cmdline"]],
        "web": [child for child in children if "serve" in child.info["cmdline"]],
        "postgres": archive.postgres(),
    }
    for process in (process for name in victims for process in processes[name]):
        with suppress(psutil.NoSuchProcess):
            process.kill()


def test_every_acknowledged_write_survives(archive):
    server = archive.serve()
    token = archive.run("token", "admin").strip()
    acknowledged, refusals, stopping, numbers, random = [], [], threading.Event(), count(), Random(1)

    def post(route, **values):
        return archive.request(f"/api/v1/{route}/", values, token)["id"]

    def write():
        while not stopping.is_set():
            name = f"Escrito {next(numbers)}"
            try:
                group = post("agrupaciones", localidad="Cádiz", provincia="Cádiz")
                entry = {"nombre": name, "anio": 2001, "modalidad": 1, "categoria": "adultos"}
                year = post("agrupaciones-anio", agrupacion=group, **entry)
                work = post("obras", tipo_obra="literaria", agrupacion_anio=year, titulo=f"{name} (obra)")
                acknowledged.append(f"{name} (obra)")
                post("letras", obra=work, genero_letra="cuple", autor=1, transcripcion=f"{name} (letra)")
                acknowledged.append(f"{name} (letra)")
            except (OSError, HTTPException) as error:
                if isinstance(error, HTTPError) and error.code != 503:
                    refusals.append((error.code, error.read()))
                stopping.wait(0.3)

    def let_them_write():
        goal = len(acknowledged) + random.randint(3, 12)
        wait_until(lambda: len(acknowledged) >= goal or refusals)

    with ThreadPoolExecutor(WRITERS) as pool:
        writers = [pool.submit(write) for _client in range(WRITERS)]
        try:
            for turn in range(KILLS):
                let_them_write()
                kill(archive, server, victims := VICTIMS[turn % len(VICTIMS)])
                if "server" in victims:
                    assert "Traceback" not in server.communicate(timeout=60)[1]
                    server = archive.serve()
            let_them_write()
        finally:
            stopping.set()
    assert ([writer.result() for writer in writers], refusals) == ([None] * WRITERS, [])

    kill(archive, server, VICTIMS[-1])
    server.communicate(timeout=30)
    # After a reboot, the dead server's pid may be another program's.
    pid_file = archive.home / "postgres/data/postmaster.pid"
    pid_file.write_text("\n".join([str(os.getpid()), *pid_file.read_text().splitlines()[1:]]))
    assert set(acknowledged) - set(archive.run("shell", "-v0", "-c", STORED).splitlines()) == set()
    assert "ninguno" in archive.run("verify")
    wait_until(lambda: not archive.postgres(), seconds=5)
    print(f"{KILLS} kills, {len(acknowledged)} writes checked.")
