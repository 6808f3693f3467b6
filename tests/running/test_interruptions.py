from contextlib import closing

import psutil
import psycopg

from benchmarks import archives
from tests.running.archive import wait_until

# Several batches, so that there is a middle to stop in.
LYRICS = 3000
ENQUEUE = """
from django.core.files import File
from intercambio import actions
from intercambio.importing import pipeline
job = actions.receive(File(open({!r}, "rb"), "letras.csv"), "admin")
actions.enqueue(job, pipeline.Options(), "admin")
"""


def test_kill_9_midway_loads_nothing_and_a_job_starts_again(archive, tmp_path):
    groups, lyrics = archives.write(tmp_path, LYRICS)
    server = archive.serve()
    archive.run("import_data", groups)
    port = (archive.home / "postgres/data/postmaster.pid").read_text().splitlines()[3]
    password = (archive.home / "postgres-password").read_text()
    with closing(
        psycopg.connect(host="127.0.0.1", port=port, user="carnaval", password=password, autocommit=True)
    ) as sql:

        def ask(query):
            return sql.execute(query).fetchone()[0]

        command = archive.start("import_data", lyrics)
        wait_until(lambda: ask("SELECT pg_relation_size('obras_letra')") > 0)
        command.kill()
        assert (command.wait(), ask("SELECT count(*) FROM archivo_documento")) == (-9, 0)

        archive.run("shell", "-c", ENQUEUE.format(str(lyrics)))
        wait_until(lambda: ask("SELECT hechas FROM intercambio_importacion ORDER BY id DESC"))
        [worker] = [child for child in psutil.Process(server.pid).children() if "worker" in child.cmdline()]
        worker.kill()
        server.kill()
        server.communicate(timeout=30)
        assert ask("SELECT count(*) FROM archivo_documento") == 0

        archive.serve()
        wait_until(lambda: ask("SELECT estado FROM intercambio_importacion ORDER BY id DESC") == "cargada")
        assert ask("SELECT count(*) FROM obras_letra") == LYRICS
        assert ask("SELECT max(intentos) FROM intercambio_importacion") == 2
    assert "ninguno" in archive.run("verify")
