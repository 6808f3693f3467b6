"""The tests' database. It is migrated once, and keeps aside the rows of each archive that a test can start from.

The archive that the last test wanted stays committed. Each test is rolled back, so most find theirs in place.
"""

from contextlib import contextmanager
from functools import cache

from django.conf import settings
from django.core.management import call_command
from django.db import connection, transaction

from carnaval.core.cache import token
from consulta.index import functions as index
from medios.demo import attach_files
from tests.support import DERIVED_TABLES, catalogue_tables, in_threads, run_media_jobs, sql, triggers_off

# Each is a schema. `empty` has only what the migrations give.
EMPTY, DEMO = "empty", "demo"

_committed = None


def keep_archives():
    with transaction.atomic():
        _keep(EMPTY)
        call_command("loaddata", "demo", verbosity=0)
        attach_files()
        run_media_jobs()
        index.refresh()
        _keep(DEMO, only=_demo_tables())
        # The rows are wanted only in their copies.
        sql("DELETE FROM carnaval_pending")


@contextmanager
def starting_from(archive, *, commits):
    global _committed
    if _committed != archive:
        # From another connection, since one that switches the triggers off forgets its plans.
        in_threads(transaction.atomic(lambda: _copy_in(archive, _tables())))
        _committed = archive
    if archive == DEMO:
        _restart_ids()
    # Outside the test's transaction, whose rollback would have the next test plan every rule again.
    sql("SELECT pg_stat_force_next_flush()")
    sql("SELECT carnaval_rules_replan()")
    if commits:
        _committed = None
        before = _session()
        yield
        # A new connection has to plan every rule again.
        if connection.connection and not (connection.is_usable() and _session() == before):
            connection.close()
        return
    with transaction.atomic():
        yield
        # What the test leaves must be fit to commit.
        if not connection.needs_rollback and connection.is_usable():
            check_as_a_commit()
        transaction.set_rollback(True)


def check_as_a_commit():
    """But without writing the search index, which is most of the work and refuses nothing."""
    sql("""DO $$ BEGIN
            -- A test of upgrades may have taken the triggers away.
            IF EXISTS (SELECT FROM carnaval_pending) AND to_regproc('carnaval_rules_broken') IS NOT NULL THEN
                PERFORM carnaval_rules_refuse(_clause, _offender)
                FROM carnaval_rules_broken(current_setting('carnaval.passed_at', true) = 'never');
                PERFORM carnaval_visibility_refresh();
                DELETE FROM carnaval_pending;
            END IF;
        END $$;
        SET CONSTRAINTS ALL IMMEDIATE;
        SET CONSTRAINTS ALL DEFERRED""")


def _session():
    """What a test may leave in its connection."""
    return sql("""SELECT name || setting FROM pg_settings WHERE source = 'session'
        UNION SELECT objid::text FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()
        UNION SELECT relname FROM pg_class WHERE relnamespace = pg_my_temp_schema()
        UNION SELECT name FROM pg_cursors WHERE is_holdable ORDER BY 1""")


def copy_demo_in():
    """The demo archive again, in the middle of a test, with no history."""
    with transaction.atomic():
        _copy_in(DEMO, [*_demo_tables(), "historial_cambio", "historial_operacion"])
    _restart_ids()


def start_again():
    """An empty archive, in the middle of a test that commits."""
    in_threads(transaction.atomic(lambda: _copy_in(EMPTY, _tables())))
    _restart_ids()


def _tables():
    """As in a backup, the cache's token is not put back."""
    found = sql("SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY 1")
    return [name for (name,) in found if name != token.TABLE]


def _demo_tables():
    return [*catalogue_tables(), *DERIVED_TABLES]


def _keep(archive, only=None):
    sources = {name: "public" if only is None or name in only else EMPTY for name in _tables()}
    copies = (f"CREATE TABLE {archive}.{name} AS TABLE {source}.{name};" for name, source in sources.items())
    sql(f"CREATE SCHEMA {archive};{''.join(copies)}")


def _copy_in(archive, tables):
    with triggers_off():
        sql("".join(f"DELETE FROM {t}; INSERT INTO {t} OVERRIDING SYSTEM VALUE TABLE {archive}.{t};" for t in tables))


def _restart_ids():
    sql("SELECT setval(id, 1000) FROM unnest(%s::oid[]) id", _sequences())


@cache
def _sequences():
    own = f"^({'|'.join(settings.CATALOGUE_APPS)})_"
    return [oid for (oid,) in sql("SELECT seqrelid FROM pg_sequence WHERE seqrelid::regclass::text ~ %s", own)]
