import threading
from contextlib import closing

import pytest
from django.core.management import call_command
from django.db import connection, connections, transaction
from django.test import Client
from django.utils.module_loading import import_string

from archivo.models import Tema
from carnaval.core.cache import token
from carnaval.core.integrity import triggers
from tests.running.archive import wait_until
from tests.support import in_threads, is_from_cache, sql, triggers_off

commits = pytest.mark.django_db(transaction=True)
COLUMNS = """SELECT relname::text, quote_ident(attname) FROM pg_attribute JOIN pg_class c ON c.oid = attrelid
    WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace AND attnum > 0 AND NOT attisdropped
        AND attgenerated = '' AND attidentity <> 'a' ORDER BY 1, 2"""
WRITE = "INSERT INTO auth_group (name) VALUES (gen_random_uuid())"


@pytest.fixture
def other(db):
    with closing(connections.create_connection("default")) as second:
        second.cursor().execute("SET lock_timeout = '5s'")
        yield second.cursor()


@commits
def test_a_commit_that_writes_any_column_of_any_table_ends_every_kept_answer(demo, settings):
    settings.CARNAVAL_CACHE = True
    visitor, tokens, unnoticed = Client(), [token.read()], set()
    visitor.get("/robots.txt")
    for table, column in (columns := [each for each in sql(COLUMNS) if each[0] != token.TABLE]):
        assert is_from_cache(visitor.get("/robots.txt"))
        # The id of a transaction stands for a written row, in the tables that the demo leaves empty.
        sql(f"""SELECT pg_current_xact_id() WHERE NOT EXISTS (SELECT FROM {table});
            UPDATE {table} SET {column} = {column} WHERE ctid = (SELECT min(ctid) FROM {table})""")
        if is_from_cache(visitor.get("/robots.txt")):
            unnoticed.add(table)
        else:
            tokens.append(token.read())
    assert len(columns) > 700
    # tests/leaks shows that no kept answer reads these.
    assert unnoticed == {*token.UNWATCHED} - {token.TABLE}
    assert len({*tokens}) == len(tokens)
    assert sql(f"SELECT count(*) FROM {token.TABLE}") == [(1,)]


@commits
def test_every_way_of_writing_replaces_it():
    def copy():
        with connection.cursor() as cursor, cursor.copy("COPY auth_group (name) FROM STDIN") as rows:
            rows.write_row(["Copiado"])

    def as_a_replica():
        with transaction.atomic(), triggers_off():
            sql(WRITE)

    def unguarded():
        sql(f"ALTER TABLE auth_group DISABLE TRIGGER ALL; {WRITE}; ALTER TABLE auth_group ENABLE TRIGGER ALL")
        assert token.read() is None
        token.rearm(connection)

    seen = [token.read()]
    for write in (
        lambda: sql(WRITE),
        copy,
        lambda: sql("DELETE FROM auth_group WHERE name = 'Copiado'"),
        lambda: sql("TRUNCATE consulta_palabra"),
        as_a_replica,
        unguarded,
        lambda: call_command("flush", interactive=False, verbosity=0),
    ):
        write()
        seen.append(token.read())
    assert len({*seen} - {None}) == len(seen)


@commits
def test_an_idle_worker_and_a_rollback_leave_it(settings):
    before = token.read()
    for path in settings.JOB_QUEUES:
        if not path.startswith("respaldo."):
            job = import_string(path)
            getattr(job, "__wrapped__", job)()
    with transaction.atomic():
        Tema.objects.create(nombre="Deshecho")
        transaction.set_rollback(True)
    assert token.read() == before


def test_a_transaction_has_one_for_each_of_its_states(db):
    sql(WRITE)
    first = token.read()
    with transaction.atomic():
        sql(WRITE)
        second = token.read()
        transaction.set_rollback(True)
    assert token.read() == first
    sql(WRITE)
    assert len({first, second, token.read()}) == 3


@commits
def test_a_write_after_one_that_was_taken_back_counts():
    before = token.read()
    sql(f"BEGIN; SAVEPOINT a; {WRITE}; ROLLBACK TO a; {WRITE}; COMMIT")
    assert token.read() != before


def test_there_is_none_while_a_write_could_go_unnoticed(db):
    sql("ALTER TABLE archivo_tema DISABLE TRIGGER ALL")
    assert token.read() is None
    triggers.uninstall(connection)
    assert token.read() is None
    sql("CREATE TABLE archivo_novedad (id integer); CREATE TABLE de_otro_programa (id integer)")
    sql(token.script())
    before = token.read()
    sql("INSERT INTO de_otro_programa VALUES (1)")
    assert token.read() == before
    sql("INSERT INTO archivo_novedad VALUES (1)")
    assert token.read() not in (before, None)


@commits
@pytest.mark.parametrize("level", ["READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE"])
@pytest.mark.parametrize("writes_first", [True, False])
def test_writers_neither_wait_for_each_other_nor_fail(other, level, writes_first):
    begin, seen = f"BEGIN ISOLATION LEVEL {level}", [token.read()]
    sql(f"{begin}; {WRITE if writes_first else 'SELECT 1'}")
    other.execute(f"{begin}; {WRITE}; COMMIT")
    seen += in_threads(token.read)
    sql(f"{WRITE}; COMMIT")
    assert len({*seen, token.read()}) == 3
    sql(WRITE)
    assert sql(f"SELECT count(*) FROM {token.TABLE}") == [(1,)]


def test_a_query_is_shared_only_by_those_who_asked_before_it_began(monkeypatch):
    reader, begun, may_end = token.SharedReader(), [], threading.Event()

    def slow_read():
        begun.append(str(len(begun) + 1))
        may_end.wait(30)
        return begun[-1]

    def later():
        wait_until(lambda: begun)
        return reader.read()

    monkeypatch.setattr(token, "read", slow_read)
    monkeypatch.setattr(token, "_SECONDS_TO_SHARE", 30)
    threading.Timer(0.5, may_end.set).start()
    first, *others = in_threads(reader.read, *[later] * 8)
    assert (first, "1" in others, len(begun) < 9) == ("1", False, True)
