"""A row is a group in one year, with its authors, its director and its entry in a contest."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple, cast

from django.db.models import Prefetch, QuerySet
from django.utils.translation import gettext as _

from carnaval.core.text import fold
from entidades.choices import UNKNOWN, TipoCargo
from entidades.models import Agrupacion, AgrupacionAnio, GestionInformacion, Modalidad, Rol
from entidades.models.authority import AUTHORITY_FIELDS
from eventos.models import Actuacion, Concurso, Participacion
from intercambio.importing.draft import Draft
from intercambio.importing.kinds import references
from intercambio.importing.kinds.again import as_before
from intercambio.importing.kinds.base import (
    Amendment,
    Column,
    Kind,
    NotAppliedError,
    at_most_one,
    attributes,
    cell_for,
    field_columns,
    filled,
    later,
    management_cells,
    management_values,
    term_column,
)
from intercambio.importing.kinds.groups.founding import unknown_modalidad
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.kinds.own.contest import slots
from intercambio.importing.kinds.own.contest.running_order import RunningOrder
from intercambio.importing.kinds.own.contest.sessions import OF_SESSION, SESSION_COLUMNS
from intercambio.importing.kinds.own.contest.slots import Slot
from intercambio.importing.kinds.own.events import ENTRY_COLUMNS, RESULT, RESULT_COLUMNS, amend_entry, entry_of
from intercambio.importing.kinds.own.members import add_directors, replace_directors
from intercambio.importing.kinds.own.same_piece import whole_repertoire
from intercambio.importing.kinds.own.works import credited, credits_of, with_credits
from intercambio.importing.kinds.row import Cells, ExportedRow, Row, RowKey
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError
from obras.choices import WORK_OF_PIECE, GeneroLetra
from obras.models import Componente, Letra, Musica

_YEAR = (
    *("nombre", "anio", "submodalidad", "categoria", "composicion", "num_componentes"),
    *("presupuesto", "lugar_ensayo", "observaciones", "homonimo", "anunciada", "variantes"),
)
_MANAGEMENT = ("en_prensa", "en_documento_oficial", "fuentes")
_GROUP = ("alias", "localidad", "provincia", "contacto")
# The group's, which would pass for its year's.
_PREFIXED = ("observaciones", "variantes", *AUTHORITY_FIELDS)
_CREDITS: dict[str, type[Componente]] = {"autor_letra": Letra, "autor_musica": Musica}

_SCORE = "actuacion_puntuacion"
_PERFORMANCE_COLUMNS = [
    *SESSION_COLUMNS,
    *slots.turn_columns("agrupaciones"),
    *later(*field_columns(Actuacion, "puntuacion", prefix="actuacion_")),
]

_Name = tuple[str, int]


class _Context(NamedTuple):
    # All the rows of its group: see `_lineages`.
    lineage: dict[_Name, str]
    slot: Slot | None


class Agrupaciones(Kind[AgrupacionAnio]):
    name, model = "agrupaciones", AgrupacionAnio
    columns = [
        *field_columns(AgrupacionAnio, *_YEAR[:2]),
        term_column(Modalidad),
        *field_columns(AgrupacionAnio, *_YEAR[2:]),
        *field_columns(Agrupacion, *_GROUP),
        *field_columns(Agrupacion, *_PREFIXED, prefix="agrupacion_"),
        Column("nombre_anterior"),
        Column("autor_letra", cells.split, ("autor de la letra", "autores de la letra"), repeated_in="letras"),
        Column("autor_musica", cells.split, ("autor de la música", "autores de la música"), repeated_in="musicas"),
        Column("director", cells.split, repeated_in="integrantes"),
        *(replace(column, repeated_in="participaciones") for column in (*references.CONTEST_COLUMNS, *RESULT_COLUMNS)),
        *(replace(column, is_exported=False) for column in _PERFORMANCE_COLUMNS),
        *field_columns(GestionInformacion, *_MANAGEMENT),
        *field_columns(GestionInformacion, "observaciones", suffix="_gestion"),
    ]
    identifying = [("nombre",), ("anio",)]
    signs = [{"nombre", "anio"}, {"nombre", "sesion_fecha"}]
    dated_by = "sesion_fecha"
    # They are not the group's, which is the same in every session.
    positional = tuple(column.name for column in _PERFORMANCE_COLUMNS)

    def key(self, values: Cells) -> RowKey:
        return {**super().key(values), **{name: values[name] for name in OF_SESSION if name in values}}

    def prepare(self, rows: Callable[[], Iterator[Row]]) -> Iterator[Row]:
        """Rows that name each other are one Agrupacion, in whatever order they come."""
        earlier: dict[_Name, str] = {}
        for row in (row for row in rows() if not row.errors):
            earlier[_name_of(row)] = earlier.get(_name_of(row)) or fold(row.values.get("nombre_anterior", ""))
        lineages = _lineages(earlier)
        for row, slot in slots.slotted(rows, "nombre"):
            # A group has a row for each of its sessions.
            row.is_shared = bool(slot and any(slot.when))
            if not row.errors:
                row.context = _Context(lineages[_name_of(row)], slot)
            yield row

    def advice_on(self, name: str) -> str:
        own = {"fase": "sesion_fase", "puntos": _SCORE, "puntuacion": _SCORE}.get(name)
        return _("Es para el resultado final: lo de cada sesión va en «%s».") % own if own else ""

    def load(self, row: Row, draft: Draft) -> None:
        if (result := row.pick(*RESULT, *OF_SESSION)) and "concurso" not in row.values:
            detail = _("Este resultado necesita su concurso. Escríbalo en la columna «concurso».")
            raise InputError("required", detail, column=next(iter(result)))
        if (of_performance := row.pick("orden", _SCORE)) and not row.pick(*OF_SESSION):
            detail = _("Esto es de una actuación. Escriba la fase, la fecha o el número de su sesión.")
            raise InputError("required", detail, column=next(iter(of_performance)))
        stored = self.known(row) or _named_in(row, draft)
        former = stored and draft.get(Agrupacion, stored.agrupacion_id)
        year = self._save_year(row, draft, stored)
        for column, model in _CREDITS.items():
            if column in row.values:
                with as_before(row, draft, column):
                    _credit_repertoire(row, draft, year, column, model)
        if "director" in row.values:
            add_directors(row, draft, year)
        if "concurso" in row.values:
            with as_before(row, draft, *ENTRY_COLUMNS):
                entry, values = entry_of(row, draft, year)
                entry = draft.save(Participacion, entry, values)
                if row.pick(*OF_SESSION):
                    slots.book(row.context.slot, draft, cast(Concurso, values["concurso"]), entry)
        if former and former.pk != year.agrupacion_id:
            _leave(draft, former, year)

    def finish(self, rows: list[Row], draft: Draft) -> None:
        RunningOrder([row.context.slot for row in rows], draft, _SCORE).store()

    def amend(self, name: str, row: Row, draft: Draft, record: AgrupacionAnio) -> Amendment:
        if name in self.positional:
            raise NotAppliedError(_("las sesiones de una hoja exportada van aparte, en una hoja de actuaciones."))
        group, field = draft.get(Agrupacion, record.agrupacion_id) or record.agrupacion, self.column_named(name).field
        if field and field.model is Agrupacion:
            return group, {field.name: cell_for(row, name, field)}
        if name in ENTRY_COLUMNS:
            return amend_entry(name, row, draft, record)
        if name in _CREDITS:
            filled(row, name)
            _credit_repertoire(row, draft, record, name, _CREDITS[name])
        elif name == "director":
            replace_directors(row, draft, record)
        elif name == "nombre_anterior":
            filled(row, name)
            earlier = _named_earlier(draft, (fold(record.nombre), record.anio), row.values[name])
            if not (found := at_most_one(earlier, name, row.values[name])):
                raise NotAppliedError(_("ninguna agrupación anterior se llama así."))
            year = draft.update(record, {"agrupacion": draft.get(Agrupacion, found.agrupacion_id) or group})
            if year.agrupacion_id != group.pk:
                _leave(draft, group, year)
        else:
            return super().amend(name, row, draft, record)
        return record, {}

    def _save_year(self, row: Row, draft: Draft, year: AgrupacionAnio | None) -> AgrupacionAnio:
        values = {**row.pick(*_YEAR, "modalidad"), "gestion": management_values(row, *_MANAGEMENT)}
        if year:
            # The name only identifies the record: a sheet in capitals must not rename it.
            del values["nombre"]
        elif "modalidad" not in values:
            values["modalidad"] = unknown_modalidad(draft)
        return self.save(row, draft, year, {**values, "agrupacion": _save_group(row, draft, year)})

    def for_export(self, records: QuerySet[AgrupacionAnio], naming: Naming) -> Iterable[AgrupacionAnio]:
        credits = (
            Prefetch(
                f"obras__{model._meta.model_name}s",
                with_credits(naming.visible(model).filter(**_whole(model))).order_by("pk"),
            )
            for model in _CREDITS.values()
        )
        related = records.select_related("agrupacion", "modalidad", "gestion").prefetch_related(
            Prefetch("agrupacion__anios", AgrupacionAnio.objects.order_by("anio", "pk")),
            Prefetch(
                "roles",
                naming.visible(Rol).filter(tipo_cargo=TipoCargo.DIRECTOR).select_related("persona").order_by("pk"),
            ),
            Prefetch("participaciones", Participacion.objects.select_related("concurso").order_by("pk")),
            *credits,
        )
        return super().for_export(related, naming)

    def export(self, record: AgrupacionAnio, naming: Naming) -> ExportedRow:
        years, group = list(record.agrupacion.anios.all()), record.agrupacion
        values: ExportedRow = {
            **attributes(record, *_YEAR, "modalidad"),
            **attributes(group, *_GROUP),
            **management_cells(record, *_MANAGEMENT),
            **{f"agrupacion_{name}": value for name, value in attributes(group, *_PREFIXED).items()},
            "nombre_anterior": years[position - 1].nombre if (position := years.index(record)) else "",
            "director": [naming.entity(role.persona) for role in record.roles.all()],
        }
        for column, model in _CREDITS.items():
            pieces = [
                piece for work in record.obras.all() for piece in getattr(work, f"{model._meta.model_name}s").all()
            ]
            values[column] = next((credited(each, record, naming) for each in pieces if each.stands_for_all), [])
        for entry in record.participaciones.all()[:1]:
            values.update(naming.contest(entry.concurso), **attributes(entry, *RESULT))
        return values


def _name_of(row: Row) -> _Name:
    return fold(row.values["nombre"]), row.values["anio"]


def _named_in(row: Row, draft: Draft) -> AgrupacionAnio | None:
    name = row.values["nombre"]
    return at_most_one(references.years_of(draft, name, row.values["anio"]), "nombre", name)


def _stored(draft: Draft, name: _Name) -> AgrupacionAnio | None:
    found = [year for year in references.years_called(draft, name[0]) if year.anio == name[1]]
    return at_most_one(found, "nombre", name[0])


def _lineages(earlier: dict[_Name, str]) -> dict[_Name, dict[_Name, str]]:
    """For each row, all the rows of its group, each with its earlier name unless that is another of the rows."""
    years = defaultdict(list)
    for name, year in earlier:
        years[name].append(year)
    lineages = {own: {own: name} for own, name in earlier.items()}
    for own, name in earlier.items():
        before = [(name, year) for year in years.get(name, ()) if year <= own[1] and (name, year) != own]
        if len(before) == 1:
            lineages[own][own] = ""
            small, large = sorted((lineages[own], lineages[before[0]]), key=len)
            large.update(small)
            lineages.update(dict.fromkeys(small, large))
    return lineages


def _named_earlier(draft: Draft, own: _Name, name: str) -> list[AgrupacionAnio]:
    itself = _stored(draft, own)
    named = references.years_called(draft, name) or (draft.formerly(AgrupacionAnio, ("nombre",), name) if name else [])
    return [year for year in named if year.anio <= own[1] and year != itself]


def _group_id(row: Row, draft: Draft, year: AgrupacionAnio | None) -> int | None:
    own, lineage = _name_of(row), row.context.lineage
    name = row.values.get("nombre_anterior", "")
    earlier = [each for each in _named_earlier(draft, own, fold(name)) if each != year]
    if year and any(each.agrupacion_id == year.agrupacion_id for each in earlier):
        return year.agrupacion_id
    if found := at_most_one(earlier, "nombre_anterior", name):
        return found.agrupacion_id
    if name and lineage[own]:
        detail = _("«%s» no está en el catálogo, así que no se une a esa agrupación.") % name
        row.warnings.append(InputError("nombre-anterior-desconocido", detail, column="nombre_anterior"))
    if year:
        return year.agrupacion_id
    for other, its_earlier in lineage.items():
        alike = _named_earlier(draft, other, its_earlier)
        if found := alike[0] if len(alike) == 1 else _stored(draft, other):
            return found.agrupacion_id
    return None


def _save_group(row: Row, draft: Draft, year: AgrupacionAnio | None) -> Agrupacion:
    values = row.pick(*_GROUP)
    values.update({name: row.values[column] for name in _PREFIXED if (column := f"agrupacion_{name}") in row.values})
    pk = _group_id(row, draft, year)
    group = pk and draft.get(Agrupacion, pk)
    if not group:
        return draft.create(Agrupacion, {"localidad": UNKNOWN, "provincia": UNKNOWN, **values})
    if group in draft.having(Agrupacion, "variante", values.get("alias", "")):
        del values["alias"]
    # Its latest year has the say. An earlier one only fills in what is unknown.
    if any(other.anio > row.values["anio"] for other in draft.having(AgrupacionAnio, "agrupacion", group)):
        values = {name: value for name, value in values.items() if getattr(group, name) in ("", UNKNOWN)}
    return draft.update(group, values)


def _leave(draft: Draft, former: Agrupacion, year: AgrupacionAnio) -> None:
    """A year that joins an earlier group takes its later years along. An empty shell is not left behind."""
    # In pretence no year changes its group, so this one is always found.
    group = cast(Agrupacion, draft.get(Agrupacion, year.agrupacion_id))
    for following in [each for each in draft.having(AgrupacionAnio, "agrupacion", former) if each.anio > year.anio]:
        draft.update(following, {"agrupacion": group})
    known = {name: text for name in (*_GROUP, *_PREFIXED) if (text := getattr(former, name)) not in ("", UNKNOWN)}
    if not draft.having(AgrupacionAnio, "agrupacion", former) and not draft.differences(group, known):
        draft.delete_if_unused(former)


def _whole(model: type[Componente]) -> dict[str, str]:
    return {model.genre_field: GeneroLetra.SIN_DETERMINAR}


def _credit_repertoire(row: Row, draft: Draft, year: AgrupacionAnio, column: str, model: type[Componente]) -> None:
    work = references.work_of_group(draft, year, WORK_OF_PIECE[str(model._meta.model_name)])
    piece = whole_repertoire(draft, work, model)
    draft.save(model, piece, {"obra": work, **_whole(model), **credits_of(row, draft, column, year, piece)})
