"""Each commit notes, in its turn, the ids of the records that it touched. That is all the feed costs a writer."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cache

from django.db import connection, models

from archivo.models import Documento, numbers
from carnaval.core.db.sql import ask, literal
from carnaval.core.history.tables import Table, root_of, tracked_tables
from carnaval.core.rules import Watch
from carnaval.core.rules.triggers import PLANNER, Follower
from carnaval.core.visibility import privacy
from carnaval.core.visibility.rights import TODAY_SQL
from carnaval.core.visibility.stored import OF_MODEL, VISIBILITIES, Visibility
from consulta.following import WORN
from consulta.index.dependencies import edited
from entidades.models import AgrupacionAnio, Entidad
from eventos.models import Participacion, Premio
from intercambio.feed.relations import End, pairs, root_name
from medios.models import Fichero, Segmento
from obras.models import PIECE_MODELS, Disenio, Reconocimiento

# How long a cursor is sure to work, and what nobody reads is kept.
DAYS_KEPT = 90
# For a ledger that is being opened, which a commit cannot see yet.
SPARE_TURNS = 1000
# In place of a table's name: any record may have changed.
EVERYTHING = "*"
_MANY_QUEUED = 20_000
# The order of a transaction's statements.
_STEP = "least(q.position - _first + 1, 1 << 23)"
_RECORDINGS = "v.documento_id FROM obras_{0} s JOIN obras_{0}_documentos v ON v.{0}_id = s.id"
_COAUTHORS = "v.entidad_id FROM obras_{0} s JOIN obras_{0}_coautores v ON v.{0}_id = s.id"


class Touch(IntEnum):
    """What a write tells an audience about a record."""

    NOTHING = 0
    # Only a comparison can say whether it shows.
    MAYBE = 1
    # A column that they see has another value.
    EDITED = 2
    # It shows them something more: a link, or a text that was closed.
    GAINED = 3
    # They see it from now on, and so it joins other records' lists.
    APPEARED = 4


@dataclass(frozen=True)
class _Source:
    model: type[models.Model]
    # Or the topic under which the commit itself queues ids.
    watch: Watch | str
    public: Touch
    private: Touch
    # Only the records, as `s`, that meet this at the commit.
    only: str = ""
    # For a topic, as a watch's.
    via: str = Watch.via

    @property
    def topic(self) -> str:
        return self.watch if isinstance(self.watch, str) else self.watch.topic

    def noting(self) -> str:
        """A statement of its own, which is not even planned until a commit needs it."""
        ids = self._query.replace("{ids}", "q.ids")
        root = root_name(self.model)
        if self.only:
            ids = f"SELECT s.id FROM {root} s WHERE s.id = ANY(ARRAY({ids})) AND {self.only}"
        return f"""IF {literal(self.topic)} = ANY(_topics) THEN
            INSERT INTO carnaval_feed_log SELECT _turn, {_STEP}, '{root}', {self.public}, {self.private}, found.ids
            FROM carnaval_pending q, LATERAL (SELECT ARRAY({ids}) OFFSET 0) found (ids)
            WHERE q.topic = {literal(self.topic)} AND found.ids <> '{{}}';
        END IF;"""

    @property
    def is_plain(self) -> bool:
        return not self.only and self._query == Watch.via

    @property
    def _query(self) -> str:
        return self.via if isinstance(self.watch, str) else self.watch.via


_SCRIPT = """
CREATE FUNCTION carnaval_feed_note_everything() RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    INSERT INTO carnaval_feed_log SELECT coalesce(max(turn), 0) + 1, 1, '{everything}', 0, 0, '{{}}'
    FROM carnaval_feed_log;
END $$;

CREATE FUNCTION carnaval_feed_note() RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT {planner} AS $$
DECLARE
    _turn bigint := coalesce((SELECT max(turn) FROM carnaval_feed_log), 0) + 1;
    _topics text[] := ARRAY(SELECT DISTINCT topic FROM carnaval_pending WHERE position > 0);
    _first bigint := (SELECT min(position) FROM carnaval_pending);
BEGIN
    -- The first reader lists everything, so a large write spells nothing out while there has been none.
    IF NOT EXISTS (SELECT FROM carnaval_feed_ledger WHERE day >= {today} - {days})
            AND (SELECT sum(cardinality(ids)) >= {many} FROM carnaval_pending WHERE position > 0) THEN
        PERFORM carnaval_feed_note_everything();
        RETURN;
    END IF;
    INSERT INTO carnaval_feed_log SELECT _turn, {step}, root, public, private, q.ids
    FROM carnaval_pending q, jsonb_to_recordset({plain}::jsonb -> q.topic) s (root text, public int, private int);
    {others}
    DELETE FROM carnaval_feed_log WHERE turn < least(
        _turn - {spare}, (SELECT min(turn) FROM carnaval_feed_ledger WHERE day >= {today} - {days}));
END $$;
"""


@cache
def follower() -> Follower:
    sources = list(dict.fromkeys(_sources()))
    plain: dict[str, list[dict[str, str | int]]] = {}
    for each in (each for each in sources if each.is_plain):
        noted: dict[str, str | int] = {"root": root_name(each.model), "public": each.public, "private": each.private}
        plain.setdefault(each.topic, []).append(noted)
    script = _SCRIPT.format(
        planner=PLANNER,
        everything=EVERYTHING,
        plain=literal(json.dumps(plain)),
        step=_STEP,
        others="\n".join(each.noting() for each in sources if not each.is_plain),
        spare=SPARE_TURNS,
        many=_MANY_QUEUED,
        today=TODAY_SQL,
        days=DAYS_KEPT,
    )
    watches = [each.watch for each in sources if isinstance(each.watch, Watch)]
    return Follower(script, watches, "NULL", "carnaval_feed_note()", "carnaval_feed_note_everything()")


def last_turn() -> int:
    return int(ask("SELECT coalesce(max(turn), 0) FROM carnaval_feed_log"))


def note_own_writes() -> None:
    """Inside a transaction, do now what its commit would."""
    connection.cursor().execute("SET CONSTRAINTS carnaval_rules IMMEDIATE; SET CONSTRAINTS carnaval_rules DEFERRED")


def _sources() -> Iterator[_Source]:
    for table in tracked_tables().values():
        if not (table.link or table.is_bookkeeping):
            yield from _of_columns(table)
    for pair in pairs():
        for end in pair:
            yield from _of_relation(end, is_public=any(each.is_public for each in pair))
    for visibility in VISIBILITIES.values():
        yield from _of_visibility(visibility)
    yield from _worked_out()
    yield from _worn()
    yield from _doubted()
    yield from _sharing_numbers()


def _of_columns(table: Table) -> Iterator[_Source]:
    """These watches name their key too, which keeps their topics apart from those that chores queue with no write."""
    key, restricted = str(table.row_field.column), getattr(table.model, "restricted", {})
    yield _Source(table.model, Watch(table.name, key, tuple(table.columns)), Touch.NOTHING, Touch.EDITED)
    public = [
        column
        for column, field in table.columns.items()
        if privacy.is_public(table.model, field.name) and field.name not in restricted and column != key
    ]
    if public:
        yield _Source(table.model, Watch(table.name, key, (key, *public)), Touch.EDITED, Touch.NOTHING)


def _of_relation(end: End, *, is_public: bool) -> Iterator[_Source]:
    """Only the write knows which record a row pointed to before."""
    table, maybe = end.table, Touch.MAYBE if is_public else Touch.NOTHING
    watch = Watch(table.name, end.column, (end.other_column,))
    if table.link:
        yield _Source(end.model, watch, maybe, Touch.GAINED if end.is_shown(private=True) else Touch.MAYBE)
        if end.is_public:
            hiding = OF_MODEL.get(end.other)
            shown = f" AND {hiding.by_table(f'v.{end.other_column}')}" if hiding else ""
            added = f"SELECT v.{end.column} FROM {table.name} v WHERE v.id = ANY({{ids}}){shown}"
            yield _Source(end.model, Watch(table.name, via=added), Touch.GAINED, Touch.NOTHING)
    elif end.is_public and not end.is_declared:
        # A row with no route of its own is read only here.
        watch = Watch(table.name, end.column, tuple(table.columns)) if table.is_bookkeeping else watch
        yield _Source(end.model, watch, Touch.MAYBE if end.other in OF_MODEL else Touch.EDITED, Touch.EDITED)
    elif not (end.is_declared or table.is_bookkeeping):
        yield _Source(end.model, watch, maybe, Touch.MAYBE)


def _of_visibility(visibility: Visibility) -> Iterator[_Source]:
    model, is_open = visibility.model, f"{visibility.stored('s.id')} <= {TODAY_SQL}"
    yield _Source(model, visibility.topic, Touch.MAYBE, Touch.NOTHING)
    if not visibility.text:
        yield _Source(model, visibility.topic, Touch.APPEARED, Touch.NOTHING, is_open)
    if rights := visibility.rights:
        table, text = model._meta.db_table, [visibility.text] if visibility.text else []
        whole = Watch(table, columns=(*text, *rights.names))
        yield _Source(model, whole, Touch.GAINED, Touch.NOTHING, is_open)
        # The worker queues an ended embargo under one of the last two.
        for watch in (whole, Watch(table, columns=(*text, *rights.names[:2])), edited(root_of(model))):
            yield _Source(model, watch, Touch.MAYBE, Touch.NOTHING)


def _worked_out() -> Iterator[_Source]:
    """What a record shows of rows that no key leads to: its prize, its file's state, and its twin."""
    entrants = "SELECT id FROM eventos_participacion WHERE concurso_id = ANY({ids})"
    prizes = Watch("eventos_premio", "concurso_id", ("modalidad_id", "puesto", "accesit", "desierto"), entrants)
    yield _Source(Participacion, prizes, Touch.GAINED, Touch.GAINED)

    files = "SELECT id FROM medios_fichero WHERE sha256 = ANY(ARRAY({}))"
    of_content = files.format("SELECT sha256::text FROM medios_contenido WHERE id = ANY({ids})")
    state = Watch("medios_contenido", "id", ("estado", "paginas"), of_content)
    yield _Source(Fichero, state, Touch.GAINED, Touch.GAINED)
    twins = files.format("""SELECT sha256::text FROM medios_fichero WHERE id = ANY({ids}) UNION
        SELECT antes ->> 'sha256' FROM historial_cambio WHERE fila = ANY({ids}) AND tabla = 'medios_fichero'""")
    of_document = files.format("SELECT sha256::text FROM medios_fichero WHERE documento_id = ANY({ids})")
    for watch in (
        Watch("medios_contenido", "id", ("detalle",), of_content),
        Watch("medios_fichero", "id", ("sha256", "documento_id"), twins),
        Watch("archivo_documento", "id", ("codigo_referencia",), of_document),
    ):
        yield _Source(Fichero, watch, Touch.NOTHING, Touch.GAINED)


def _worn() -> Iterator[_Source]:
    """A group shows its «tipo», through a work that may itself read as before."""
    groups = "SELECT agrupacion_anio_id FROM obras_obra WHERE agrupacion_anio_id IS NOT NULL AND id = ANY({ids})"

    def wearing(designs: str, is_shown: str = "true") -> str:
        works = f"""SELECT d.obra_id FROM obras_disenio d
            WHERE d.id = ANY({designs}) AND d.tipo_disenio IN {WORN} AND {is_shown}"""
        return groups.format(ids=f"ARRAY({works})")

    designs = OF_MODEL[Disenio]
    themed = "ARRAY(SELECT disenio_id FROM obras_disenio_temas WHERE tema_id = ANY({ids}))"
    for watch, ids in (
        (Watch("obras_disenio_temas", "disenio_id", ("tema_id",)), "{ids}"),
        (Watch("archivo_tema", "id", ("nombre",)), themed),
    ):
        yield _Source(AgrupacionAnio, replace(watch, via=wearing(ids)), Touch.NOTHING, Touch.GAINED)
        yield _Source(
            AgrupacionAnio, replace(watch, via=wearing(ids, designs.by_table("d.id"))), Touch.GAINED, Touch.NOTHING
        )
    yield _Source(
        AgrupacionAnio, Watch("obras_disenio", "obra_id", ("tipo_disenio",), groups), Touch.MAYBE, Touch.MAYBE
    )
    yield _Source(AgrupacionAnio, designs.topic, Touch.MAYBE, Touch.NOTHING, via=wearing("{ids}"))


def _doubted() -> Iterator[_Source]:
    """The avisos that compare records across another, which may itself read as before."""
    prizes = "SELECT id FROM eventos_premio WHERE desierto AND concurso_id = ANY({})"
    entered = "ARRAY(SELECT concurso_id FROM eventos_participacion WHERE agrupacion_anio_id = ANY({ids}))"
    for watch in (
        Watch("eventos_participacion", "concurso_id", ("puesto", "agrupacion_anio_id"), prizes.format("{ids}")),
        Watch("entidades_agrupacionanio", "id", ("modalidad_id",), prizes.format(entered)),
    ):
        yield _Source(Premio, watch, Touch.MAYBE, Touch.MAYBE)

    for table, column, works in (
        ("obras_obra", "agrupacion_anio_id", "{ids}"),
        ("entidades_agrupacionanio", "anio", "ARRAY(SELECT id FROM obras_obra WHERE agrupacion_anio_id = ANY({ids}))"),
    ):
        for model, selects in ((Documento, [_RECORDINGS]), (Entidad, ["s.autor_id FROM obras_{0} s", _COAUTHORS])):
            joins = (each.format(name) for name in PIECE_MODELS for each in selects)
            found = " UNION ".join(f"SELECT {each} WHERE s.obra_id = ANY({works})" for each in joins)
            yield _Source(model, Watch(table, "id", (column,), found), Touch.MAYBE, Touch.MAYBE)
        for naming in (Segmento, Reconocimiento):
            found = f"""SELECT r.id FROM {naming._meta.db_table} r JOIN obras_letra s ON s.id = r.letra_id
                WHERE s.obra_id = ANY({works})"""
            yield _Source(naming, Watch(table, "id", (column,), found), Touch.MAYBE, Touch.MAYBE)


def _sharing_numbers() -> Iterator[_Source]:
    """The documents that answer to a number or code which these have, or ever had."""

    def texts(table: str, column: str) -> str:
        return f"""SELECT {column}::text FROM {table} WHERE id = ANY({{ids}}) AND {column} <> ''
            UNION SELECT antes ->> '{column}' FROM historial_cambio
            WHERE fila = ANY({{ids}}) AND tabla = '{table}' AND antes ->> '{column}' <> ''"""

    def holding(codes: str) -> str:
        return f"SELECT carnaval_rules_each_numbered(ARRAY(SELECT carnaval_fold(code) FROM ({codes}) c (code)))"

    own = texts("archivo_documento", "otros_identificadores")
    names = f"SELECT DISTINCT unnest({numbers.folded('said')}) FROM ({own}) t (said)"
    by_number = f"""SELECT other.id FROM ({names}) n (name),
        LATERAL (SELECT carnaval_rules_numbered(name, NULL) UNION ALL ({numbers.coded("name")})) other (id)"""
    by_code = holding(texts("archivo_documento", "codigo_referencia"))
    for watch in (
        Watch("archivo_documento", "id", ("otros_identificadores",), by_number),
        Watch("archivo_documento", "id", ("codigo_referencia",), by_code),
        Watch(
            "archivo_codigoanterior",
            "id",
            ("codigo", "documento_id"),
            holding(texts("archivo_codigoanterior", "codigo")),
        ),
    ):
        yield _Source(Documento, watch, Touch.MAYBE, Touch.MAYBE)
    by_former = holding("SELECT codigo FROM archivo_codigoanterior WHERE documento_id = ANY({ids})")
    shown = f"{by_number} UNION {by_code} UNION {by_former}"
    yield _Source(Documento, OF_MODEL[Documento].topic, Touch.MAYBE, Touch.NOTHING, via=shown)
