"""An embargo ends with no write. So the index notes each one that it respects, and a search lifts those that ended."""

from django.db import connection

from carnaval.core.db.queues import every
from carnaval.core.db.sql import ask, literal
from carnaval.core.db.statements import Statement
from carnaval.core.models import Record
from carnaval.core.rules.triggers import PLANNER, queued
from carnaval.core.visibility.rights import TODAY_SQL, Acceso, Rights
from consulta.index.dependencies import edited
from consulta.index.functions import Listener
from medios.choices import FILE_RIGHTS
from medios.models import Fichero
from obras.choices import TRANSCRIPTION_RIGHTS
from obras.models import Letra

TABLE = "carnaval_search_embargo"
_RIGHTS: dict[type[Record], Rights] = {Letra: TRANSCRIPTION_RIGHTS, Fichero: FILE_RIGHTS}

# Not ON CONFLICT, which would wait during the commit's turn for a search that is lifting the same row.
_NOTE = """
    INSERT INTO {table} SELECT s.{until}, {topic}, s.id FROM {records} s
    WHERE s.{access} = '{embargo}' AND s.{until} > {today} AND {chosen}
        AND NOT EXISTS (SELECT FROM {table} e WHERE (e.until, e.topic, e.id) = (s.{until}, {topic}, s.id));"""

HAS_ENDED = f"SELECT min(until) <= {TODAY_SQL} FROM {TABLE}"

# A second search waits here until the first has committed, and with that has written the index.
_LIFT = f"""
    WITH ended AS (DELETE FROM {TABLE} WHERE until <= {TODAY_SQL} RETURNING topic, id)
    INSERT INTO carnaval_pending SELECT topic, array_agg(id) FROM ended GROUP BY topic"""


def listener() -> Listener:
    return Listener(
        script=f"""
            CREATE FUNCTION carnaval_search_note_embargoes(_is_all boolean) RETURNS void
            LANGUAGE plpgsql SET search_path FROM CURRENT {PLANNER} AS $$
            BEGIN
                IF _is_all THEN {_notes(is_all=True)} ELSE {_notes(is_all=False)} END IF;
            END $$;""",
        watches=[*map(edited, _RIGHTS)],
        refresh="carnaval_search_note_embargoes(false)",
        rebuild="carnaval_search_note_embargoes(true)",
    )


def _notes(*, is_all: bool) -> str:
    return "".join(
        _NOTE.format(
            table=TABLE,
            records=model._meta.db_table,
            topic=literal(edited(model).topic),
            access=rights.names[0],
            until=rights.names[1],
            embargo=Acceso.EMBARGO,
            today=TODAY_SQL,
            chosen="true" if is_all else f"s.id = ANY(ARRAY({queued(edited(model))}))",
        )
        for model, rights in _RIGHTS.items()
    )


def lift_ended() -> None:
    """On a replica the write fails, and the request goes to the primary. An export's snapshot is left as it is."""
    if Statement[tuple[bool | None]](HAS_ENDED).run()[0][0] and not _is_in_snapshot():
        connection.cursor().execute(_LIFT)


def _is_in_snapshot() -> bool:
    return connection.in_atomic_block and ask("SELECT current_setting('transaction_read_only')::boolean")


@every(seconds=600)
def lift() -> None:
    """So that a search seldom has to."""
    lift_ended()
