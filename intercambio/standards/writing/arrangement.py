"""Walks a scope's documents in the order of a finding aid. What is filed in no fonds goes by year, group and work."""

from collections.abc import Iterator
from itertools import count
from typing import Any, cast

from django.db import connection

from archivo import codes
from archivo.choices import ITEM_LEVELS, TYPE_OF_LEVEL, UNDATED, NivelDescripcion
from archivo.models import Documento
from archivo.models.document import DocumentoQuerySet
from carnaval.core.db.sql import as_sql
from carnaval.core.models import Record
from carnaval.core.visibility.privacy import is_public_sql
from intercambio.standards.crosswalk import BY_YEAR, plain
from intercambio.standards.writing.scope import Scope
from intercambio.standards.writing.units import Unit, units_of
from obras.choices import WORK_OF_PIECE
from obras.models import PIECE_MODELS, Obra

_BATCH = 1000
_WORK_TYPES = ",".join(WORK_OF_PIECE.values())

_TREE = """
WITH RECURSIVE tops AS (
    SELECT d.id, d.nivel_descripcion IN {loose} AS is_loose, coalesce(y.anio, e.anio, d.anio_desde) AS anio,
        coalesce('A' || y.id, 'E' || e.id) AS section, coalesce(y.nombre, e.nombre) AS heading,
        o.id AS obra, array_position('{{{work_types}}}', o.tipo_obra::text) AS tipo, link.pieza, link.signatura,
        coalesce(link.is_principal, false) AS is_principal, d.orden
    FROM archivo_documento d
    LEFT JOIN LATERAL (SELECT * FROM ({links}) l (obra_id, pieza, signatura, is_principal, sort)
        ORDER BY sort, obra_id LIMIT 1) link ON true
    LEFT JOIN obras_obra o ON o.id = link.obra_id
    LEFT JOIN entidades_agrupacionanio y ON y.id = o.agrupacion_anio_id
    LEFT JOIN LATERAL (SELECT e.* FROM eventos_evento_documentos v JOIN eventos_evento e ON e.id = v.evento_id
        WHERE v.documento_id = d.id AND o.id IS NULL ORDER BY e.id LIMIT 1) e ON true
    WHERE d.id IN ({tops})
), tree (id, path) AS (
    SELECT id, ARRAY[row_number() OVER (ORDER BY is_loose,
        CASE WHEN NOT is_loose THEN orden END, CASE WHEN NOT is_loose THEN id END,
        anio, left(section, 1), carnaval_sort_key(heading) COLLATE "C", section, tipo, obra,
        CASE WHEN pieza IS NOT NULL THEN 1 WHEN is_principal THEN 0 ELSE 2 END,
        length(signatura), signatura COLLATE "C", NOT is_principal, id)] FROM tops
    UNION ALL
    SELECT d.id, path || ARRAY[coalesce(d.orden::bigint, 1::bigint << 40), d.id]
    FROM tree JOIN archivo_documento d ON d.padre_id = tree.id
)
SELECT id, cardinality(path) / 2, is_loose, anio, section, heading, obra, pieza, is_principal
FROM tree LEFT JOIN tops USING (id) ORDER BY path"""


def has_one_top(scope: Scope) -> bool:
    """Whether `arranged` gives a single tree."""
    tops = scope.top_documents()
    is_loose = {"nivel_descripcion__in": ITEM_LEVELS}
    return bool(tops.exclude(**is_loose)[:2].count() + tops.filter(**is_loose).exists() == 1)


def arranged(scope: Scope) -> Iterator[Unit]:
    """Each unit before those that it holds. It must be read inside a transaction."""
    is_alone = scope.top_documents()[:2].count() == 1
    sections, indent = _Sections(scope), 0
    # Whether the last unit at each depth is public.
    above: list[bool] = []
    for unit, (depth, is_loose, *place) in _placed(scope):
        if depth == 0 and is_loose and not is_alone:
            yield from sections.opened_by(*place)
            indent = sections.depth
        # A unit that is hidden only by the one above it needs no mark of its own.
        unit.is_published = unit.is_public or (unit.is_published and depth > 0 and not above[depth - 1])
        above[depth:] = [unit.is_public]
        unit.depth = depth + indent
        yield unit


def _placed(scope: Scope) -> Iterator[tuple[Unit, list[Any]]]:
    with connection.chunked_cursor() as cursor:
        tops = as_sql(scope.top_documents().values("pk"))
        cursor.execute(_TREE.format(loose=ITEM_LEVELS, work_types=_WORK_TYPES, links=_links(scope), tops=tops))
        while rows := cursor.fetchmany(_BATCH):
            units = units_of([row[0] for row in rows], scope)
            yield from ((units[pk], place) for pk, *place in rows if pk in units)


def _links(scope: Scope) -> str:
    def shown(model: type[Record], key: str) -> str:
        return "true" if scope.private else is_public_sql(model, key)

    pieces = (
        f"""SELECT p.obra_id, p.id, p.signatura::text, p.documento_id = d.id, {sort} FROM obras_{name}_documentos v
        JOIN obras_{name} p ON p.id = v.{name}_id WHERE v.documento_id = d.id AND {shown(model, "p.id")}"""
        for sort, (name, model) in enumerate(PIECE_MODELS.items())
    )
    works = f"""SELECT w.id, NULL, NULL, w.documento_id = d.id, {len(PIECE_MODELS)} FROM obras_obra_documentos v
        JOIN obras_obra w ON w.id = v.obra_id WHERE v.documento_id = d.id AND {shown(Obra, "w.id")}"""
    return " UNION ALL ".join([*pieces, works])


class _Sections:
    """The collection, years, groups and events under which loose documents are listed."""

    def __init__(self, scope: Scope) -> None:
        stems = (codes.prefixed(f"{BY_YEAR}{number if number > 1 else ''}") for number in count(1))
        documents = cast(DocumentoQuerySet, scope.visible(Documento))
        self._code = next(code for code in stems if not documents.with_code(code).exists())
        self._open: list[str] = []
        self._work: int | None = None
        self.depth = 0

    def opened_by(
        self, year: int | None, section: str | None, heading: str, work: int, piece: int | None, is_principal: bool
    ) -> Iterator[Unit]:
        dates, of_year = str(year or UNDATED), f"{self._code}-{year or 'SF'}"
        wanted = [
            (self._code, "Agrupaciones, obras y eventos", UNDATED, NivelDescripcion.COLECCION),
            (of_year, dates, dates, NivelDescripcion.SERIE),
            *([(f"{of_year}-{section}", plain(heading), dates, NivelDescripcion.SUBSERIE)] if section else []),
        ]
        for depth, (code, title, dated, level) in enumerate(wanted):
            if code not in self._open:
                self._open[depth:], self._work = [code], None
                texts = {"codigo_referencia": code, "titulo": title, "fechas": dated, "nivel_descripcion": level}
                years = (year, year) if depth else (None, None)
                yield Unit({**texts, "tipo_documento": TYPE_OF_LEVEL[level]}, depth=depth, years=years)
        self.depth = len(wanted) + (piece is not None and work == self._work)
        if piece is None:
            self._work = work if is_principal else None
