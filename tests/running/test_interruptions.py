import psutil

from benchmarks import archives
from tests.running.archive import wait_until
from tests.support import effort

# In a soak, several batches.
LYRICS = effort(120, 3000)
# Holds an import that has written its last lyric, for as long as the test keeps the lock.
GATE = f"""
CREATE FUNCTION gate() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    PERFORM pg_advisory_xact_lock(7) WHERE (SELECT count(*) FROM obras_letra) = {LYRICS};
    RETURN NULL;
END $$;
CREATE TRIGGER gate AFTER INSERT ON obras_letra EXECUTE FUNCTION gate()"""
ENQUEUE = """
from django.core.files import File
from intercambio import actions
from intercambio.importing import pipeline
job = actions.receive(File(open({!r}, "rb"), {!r}), "admin")
actions.enqueue(job, pipeline.Options(), "admin")
"""


def test_kill_9_midway_loads_nothing_and_a_job_starts_again(archive, tmp_path):
    groups, lyrics = archives.write(tmp_path, LYRICS)
    server = archive.serve()
    archive.run("import_data", groups)
    with archive.sql() as sql:

        def ask(query):
            return sql.execute(query).fetchone()[0]

        def wait_for_the_last_lyric():
            wait_until(lambda: ask("SELECT count(*) FROM pg_locks WHERE objid = 7 AND NOT granted"))

        def documents_once_it_ends():
            sql.execute("SELECT pg_advisory_unlock(7); SELECT pg_advisory_lock(7)")
            return ask("SELECT count(*) FROM archivo_documento")

        sql.execute(f"{GATE}; SELECT pg_advisory_lock(7)")
        command = archive.start("import_data", lyrics)
        wait_for_the_last_lyric()
        command.kill()
        assert (command.wait(), documents_once_it_ends()) == (-9, 0)

        archive.run("shell", "-c", ENQUEUE.format(str(lyrics), lyrics.name))
        wait_for_the_last_lyric()
        assert ask("SELECT total FROM intercambio_importacion ORDER BY id DESC") == LYRICS
        [worker] = [child for child in psutil.Process(server.pid).children() if "worker" in child.cmdline()]
        worker.kill()
        server.kill()
        server.communicate(timeout=30)
        assert documents_once_it_ends() == 0

        sql.execute("SELECT pg_advisory_unlock(7)")
        archive.serve()
        wait_until(lambda: ask("SELECT estado FROM intercambio_importacion ORDER BY id DESC") == "cargada")
        assert ask("SELECT count(*) FROM obras_letra") == LYRICS
        assert ask("SELECT max(intentos) FROM intercambio_importacion") == 2
    assert "ninguno" in archive.run("verify")
