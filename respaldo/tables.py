"""Carnaval's part of a database, asked of the database itself: its schema may be older than the code."""

from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.db import connection

from carnaval.core.db.sql import rows_of
from medios import store

# The migrations are in the manifest. The rest are sessions, keys and queues, which belong to one installation.
NOT_COPIED = {"django_migrations", "django_session", "respaldo_programacion", "carnaval_secret"}
_OURS = "{}namespace = current_schema()::regnamespace AND {}name ~ %s"
_RELATION = _OURS.format("rel", "rel")
# Text is the one format of COPY that every version reads, as long as these agree.
PORTABLE = """SET LOCAL DateStyle = ISO; SET LOCAL IntervalStyle = postgres; SET LOCAL extra_float_digits = 3;
    SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0"""


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _ask(query: str) -> list[Any]:
    labels = "|".join(["django", *(config.label for config in apps.get_app_configs() if config.label != "admin")])
    return rows_of(query, f"^({labels})_")


def columns() -> dict[str, list[str]]:
    """Of each table that a backup copies."""
    found = _ask(f"""
        SELECT relname::text, ARRAY(SELECT attname::text FROM pg_attribute
            WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = '' ORDER BY attnum)
        FROM pg_class c WHERE relkind = 'r' AND relname !~ '^carnaval_' AND {_RELATION} ORDER BY 1""")
    return {table: names for table, names in found if table not in NOT_COPIED}


def sequences() -> dict[str, int]:
    """The last value of each that has been used."""
    return dict(
        _ask("""SELECT sequencename::text, last_value FROM pg_sequences WHERE schemaname = current_schema()
            AND last_value IS NOT NULL AND sequencename ~ %s AND sequencename !~ '^carnaval_' ORDER BY 1""")
    )


def advance_sequences(values: dict[str, int]) -> None:
    """Never backwards. One that does not exist is skipped."""
    rows_of(
        """SELECT setval(id, greatest(value, pg_sequence_last_value(id)))
        FROM unnest(%s::text[], %s::bigint[]) wanted (name, value), to_regclass(name) id WHERE id IS NOT NULL""",
        *([*map(quoted, values)], [*values.values()]),
    )


def holds_an_archive() -> bool:
    """Whether there is an account, or anything has ever been catalogued."""
    telling = {"auth_user", "historial_operacion"} & columns().keys()
    return any(rows_of(f"SELECT FROM {table} LIMIT 1") for table in telling)


@dataclass(frozen=True)
class NamedFiles:
    """What the database expects of the store, by stored name."""

    originals: set[str]
    in_the_bin: set[str]
    copies: set[str]


def named_files() -> NamedFiles:
    if "medios_fichero" not in columns():
        return NamedFiles(set(), set(), set())
    originals = {store.original(sha256) for (sha256,) in rows_of("SELECT sha256 FROM medios_fichero")}
    deleted = rows_of("""SELECT antes ->> 'sha256' FROM historial_cambio
        WHERE accion = 'baja' AND tabla = 'medios_fichero' AND antes ? 'sha256'""")
    pages = rows_of("SELECT sha256, numero FROM medios_pagina WHERE sha256 IN (SELECT sha256 FROM medios_fichero)")
    copies = {store.copy(*page, is_thumbnail=is_thumbnail) for page in pages for is_thumbnail in (False, True)}
    return NamedFiles(originals, {store.original(sha256) for (sha256,) in deleted} - originals, copies)


def drop_all() -> None:
    for kind, query in (
        ("TABLE", f"SELECT oid::regclass::text FROM pg_class WHERE relkind = 'r' AND {_RELATION}"),
        ("SEQUENCE", f"SELECT oid::regclass::text FROM pg_class WHERE relkind = 'S' AND {_RELATION}"),
        ("FUNCTION", f"SELECT oid::regprocedure::text FROM pg_proc WHERE {_OURS.format('pro', 'pro')}"),
    ):
        if names := [name for (name,) in _ask(query)]:
            connection.cursor().execute(f"DROP {kind} {', '.join(names)} CASCADE")


def drop_keys_and_indexes() -> tuple[list[str], list[str]]:
    """Return the statements that make them again, which is much quicker than keeping them up row by row."""
    keys = _ask(f"""SELECT conrelid::regclass::text, quote_ident(conname), pg_get_constraintdef(k.oid)
        FROM pg_constraint k JOIN pg_class c ON c.oid = conrelid WHERE contype = 'f' AND {_RELATION}""")
    indexes = _ask(f"""SELECT indexrelid::regclass::text, pg_get_indexdef(indexrelid)
        FROM pg_index JOIN pg_class c ON c.oid = indrelid
        WHERE NOT EXISTS (SELECT FROM pg_constraint WHERE conindid = indexrelid) AND {_RELATION}""")
    connection.cursor().execute(
        "".join(f"ALTER TABLE {table} DROP CONSTRAINT {name};" for table, name, _definition in keys)
        + "".join(f"DROP INDEX {name};" for name, _definition in indexes)
    )
    return (
        [f"ALTER TABLE {table} ADD CONSTRAINT {name} {definition}" for table, name, definition in keys],
        [definition for _name, definition in indexes],
    )
