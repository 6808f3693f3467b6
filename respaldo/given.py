"""What the replaced archive had given out and told harvesters. Labels and citations outlast a restore, so this must."""

from dataclasses import dataclass

from django.db import ProgrammingError, connection, transaction
from psycopg.errors import UndefinedTable

from archivo import codes
from carnaval.core.db.sql import ask
from ingresos import numbers
from intercambio.standards.oai import ledger
from obras import signaturas
from prestamos.models import Ejemplar, Lector
from respaldo import tables


def _sources() -> list[str]:
    """Each gives rows like those of `Retirado`."""
    return [
        "SELECT tabla, clave, duenio FROM historial_retirado",
        codes.GIVEN,
        numbers.GIVEN,
        *signaturas.given(),
        *(model.given() for model in (Ejemplar, Lector)),
    ]


@dataclass(frozen=True)
class Given:
    sequences: dict[str, int]
    # Whether anyone may have harvested here.
    was_open: bool


def note() -> Given:
    """In the restore's transaction, before the tables are dropped."""
    connection.cursor().execute("""
        CREATE TEMP TABLE was_given (tabla text, clave text, duenio bigint);
        CREATE TEMP TABLE was_counted (ultima bigint);
        CREATE TEMP TABLE was_told (id bigint, fecha timestamptz, huella bigint, fondo bigint, tipo text)""")
    for query in _sources():
        _copy_into("was_given", query)
    _copy_into("was_counted", "SELECT ultima FROM obras_contadorsignatura")
    _copy_into("was_told", f"SELECT id, fecha, huella, fondo, tipo FROM {ledger.TABLE}")
    sequences = tables.sequences()
    # A flush sets the sequence back, and leaves what harvesters were told.
    if told := ask("SELECT max(id) FROM was_told"):
        sequences["archivo_documento_id_seq"] = max(sequences.get("archivo_documento_id_seq", 0), told)
    return Given(sequences, bool(told) or tables.holds_an_archive())


def keep(given: Given) -> None:
    """Once the backup has today's schema, and before the triggers are installed."""
    tables.advance_sequences(given.sequences)
    known = " EXCEPT ".join(f"({query})" for query in _sources())
    connection.cursor().execute(f"INSERT INTO historial_retirado (tabla, clave, duenio) TABLE was_given EXCEPT {known}")
    if last := ask("SELECT max(ultima) FROM was_counted"):
        signaturas.advance(last)
    if given.was_open:
        ledger.go_on_from("was_told")
    connection.cursor().execute("DROP TABLE was_given, was_counted, was_told")


def _copy_into(table: str, query: str) -> None:
    try:
        with transaction.atomic():
            connection.cursor().execute(f"INSERT INTO {table} {query}")
    except ProgrammingError as error:
        # The database is empty, or of an older release.
        if not isinstance(error.__cause__, UndefinedTable):
            raise
