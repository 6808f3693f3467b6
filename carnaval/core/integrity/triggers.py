"""Installs the triggers of the rules, the history, and the data that follow the catalogue.

They are rebuilt from the code after every `migrate`, so none has a second copy in a migration.
"""

import hashlib

from django.db import transaction
from django.db.backends.base.base import BaseDatabaseWrapper

from carnaval.core.cache import token
from carnaval.core.history import triggers as history
from carnaval.core.history.tables import tracked_tables
from carnaval.core.hooks import Hook
from carnaval.core.records import doubts
from carnaval.core.rules import triggers as rules
from carnaval.core.visibility import upkeep

# The others read the stored visibility, so it comes first.
FOLLOWERS: Hook[rules.Follower] = Hook([upkeep.follower])

_DROP = """
DO $$
DECLARE
    generated regprocedure;
BEGIN
    FOR generated IN SELECT oid FROM pg_proc
            WHERE proname ~ '^carnaval_(cache|rules|history|search|media|feed|visibility)_'
                AND pg_function_is_visible(oid) LOOP
        EXECUTE 'DROP FUNCTION ' || generated || ' CASCADE';
    END LOOP;
END $$
"""

_DISABLED = """
    SELECT DISTINCT tgrelid::regclass::text FROM pg_trigger
    WHERE tgenabled NOT IN ('O', 'A') AND pg_table_is_visible(tgrelid) ORDER BY 1"""


def are_current(connection: BaseDatabaseWrapper) -> bool:
    with connection.cursor() as cursor:
        cursor.execute("SELECT obj_description(to_regproc('carnaval_rules_broken'), 'pg_proc')")
        return cursor.fetchone() == (_fingerprint(_script()),)


def install(connection: BaseDatabaseWrapper) -> None:
    script = _script()
    with transaction.atomic(using=connection.alias), connection.cursor() as cursor:
        cursor.execute(_DROP)
        cursor.execute(script)
        catch_up(connection)
        cursor.execute(f"COMMENT ON FUNCTION carnaval_rules_broken IS '{_fingerprint(script)}'")


def catch_up(connection: BaseDatabaseWrapper) -> None:
    for follower in FOLLOWERS.run():
        connection.cursor().execute(f"SELECT {follower.catch_up}")


def uninstall(connection: BaseDatabaseWrapper) -> None:
    with connection.cursor() as cursor:
        cursor.execute(_DROP)


def unguarded_tables(connection: BaseDatabaseWrapper) -> list[str]:
    """Those where someone switched a trigger off."""
    with connection.cursor() as cursor:
        cursor.execute(_DISABLED)
        return [table for (table,) in cursor.fetchall() if table in {*tracked_tables(), "carnaval_pending"}]


def _fingerprint(script: str) -> str:
    return hashlib.sha256(script.encode()).hexdigest()


def _script() -> str:
    return rules.script(tracked_tables(), FOLLOWERS.run()) + history.script() + doubts.script() + token.script()
