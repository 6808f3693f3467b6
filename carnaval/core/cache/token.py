"""A value that is different after every commit that writes, and never comes back unless the data do.

Each writing transaction adds a random row, and removes those that no other is removing. The token is the rows that
are left, so it changes with the commit itself, and no writer waits for another.
"""

import threading

from django.apps import apps
from django.db import connection
from django.db.backends.base.base import BaseDatabaseWrapper
from django.utils import timezone

from carnaval.core.db.sql import literal
from carnaval.core.db.statements import Statement
from carnaval.core.visibility.rights import TODAY_SQL

TABLE = "carnaval_cache_token"
# Often written, and read by nothing that is kept. Every other table of ours replaces the token.
UNWATCHED = (
    *(TABLE, "carnaval_pending", "carnaval_commit_turn", "carnaval_rate", "carnaval_sent_form", "django_session"),
    *(f"carnaval_feed_{name}" for name in ("backlog", "entry", "epoch", "ledger", "log", "mark")),
    *("intercambio_importacion", "respaldo_programacion"),
)

_CURRENT = f"carnaval_read_cache_token() || {TODAY_SQL}"
_READ = Statement[tuple[str | None]](f"SELECT {_CURRENT}")
_READ_MARKS = Statement[tuple[str]](
    f"SELECT concat(ARRAY(SELECT mark FROM {TABLE} ORDER BY 1), current_setting('carnaval.written', true), {TODAY_SQL})"
)
_SECONDS_TO_SHARE = 0.5

_SCRIPT = """
CREATE FUNCTION carnaval_cache_written() RETURNS trigger LANGUAGE plpgsql
SECURITY DEFINER SET search_path FROM CURRENT AS $$
BEGIN
    -- A job that looks for work, and finds none, has written nothing.
    IF pg_current_xact_id_if_assigned() IS NULL THEN
        RETURN NULL;
    END IF;
    -- A local setting rolls back with a savepoint, as the rows do.
    IF coalesce(current_setting('carnaval.written', true), '') = '' THEN
        -- To read the rows would make two serializable writers conflict. A later one removes what is left here.
        IF current_setting('transaction_isolation') <> 'serializable' THEN
            BEGIN
                DELETE FROM {table} WHERE mark = ANY(ARRAY(SELECT mark FROM {table} FOR UPDATE SKIP LOCKED));
            EXCEPTION WHEN serialization_failure THEN NULL;
            END;
        END IF;
        INSERT INTO {table} DEFAULT VALUES;
    END IF;
    PERFORM set_config('carnaval.written', gen_random_uuid()::text, true);
    RETURN NULL;
END $$;

DO $$
DECLARE
    _table regclass;
BEGIN
    FOR _table IN SELECT oid FROM pg_class
            WHERE relkind = 'r' AND relnamespace = current_schema()::regnamespace AND pg_has_role(relowner, 'USAGE')
                AND relname ~ {ours} AND relname NOT IN ({unwatched}) ORDER BY relname LOOP
        EXECUTE format('CREATE TRIGGER carnaval_cache AFTER INSERT OR UPDATE OR DELETE OR TRUNCATE ON %1$s
            EXECUTE FUNCTION carnaval_cache_written(); ALTER TABLE %1$s ENABLE ALWAYS TRIGGER carnaval_cache', _table);
    END LOOP;
END $$;

INSERT INTO {table} DEFAULT VALUES;
"""


def script() -> str:
    labels = "|".join(sorted({"django", *(config.label for config in apps.get_app_configs())} - {"admin"}))
    return _SCRIPT.format(table=TABLE, ours=literal(f"^({labels})_"), unwatched=", ".join(map(literal, UNWATCHED)))


def rearm(database: BaseDatabaseWrapper) -> None:
    """ENABLE TRIGGER ALL leaves the trigger deaf to a replica's writes, and so leaves no token. This mends it."""
    with database.cursor() as cursor:
        cursor.execute("""SELECT tgrelid::regclass::text FROM pg_trigger
            WHERE tgfoid = to_regproc('carnaval_cache_written') AND tgenabled = 'O' AND NOT pg_is_in_recovery()""")
        for (table,) in cursor.fetchall():
            cursor.execute(f"ALTER TABLE {table} ENABLE ALWAYS TRIGGER carnaval_cache")


def read() -> str | None:
    """None while some write could go unnoticed. It has the date by both clocks, since an embargo ends with no write."""
    token = _READ.run()[0][0]
    return token and f"{token}|{timezone.localdate()}"


def is_unchanged(token: str) -> bool:
    """Quicker than `read`, as it does not look at the triggers: if they were touched, this token never comes back."""
    return token.endswith(f"{_READ_MARKS.run()[0][0]}|{timezone.localdate()}")


def is_current_sql(token: str) -> str:
    return f"{_CURRENT} = {literal(token.partition('|')[0])}"


class SharedReader:
    """Threads that ask at once share one query, which begins after each of them has asked."""

    def __init__(self) -> None:
        self._turn = threading.Lock()
        self._begun = 0
        self._latest: tuple[int, str | None] = (0, None)

    def read(self) -> str | None:
        asked_at = self._begun
        # A transaction sees a state of its own. And a database that hangs must not fail its readers one by one.
        if connection.in_atomic_block or not self._turn.acquire(timeout=_SECONDS_TO_SHARE):
            return read()
        try:
            if self._latest[0] <= asked_at:
                self._begun += 1
                self._latest = (self._begun, read())
            return self._latest[1]
        finally:
            self._turn.release()
