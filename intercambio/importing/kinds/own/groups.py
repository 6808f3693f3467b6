"""A row is a group in one year, with its authors, its director and its entry in a contest."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple, cast

from django.db.models import Prefetch, QuerySet
from django.utils.translation import gettext as _

from carnaval.core.text import fold, lines
from entidades.choices import UNKNOWN, TipoCargo
from entidades.lineage import PENDING, bare
from entidades.models import Agrupacion, AgrupacionAnio, GestionInformacion, Modalidad, Rol
from entidades.models.authority import AUTHORITY_FIELDS
from eventos.models import Actuacion, Concurso, Participacion
from intercambio.importing.draft import Draft
from intercambio.importing.kinds import names, references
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
from intercambio.importing.kinds.groups import finding, joining
from intercambio.importing.kinds.groups.founding import unknown_modalidad
from intercambio.importing.kinds.groups.joining import name_of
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


class _Context(NamedTuple):
    # All the rows of its group: see `joining.lineages`.
    lineage: joining.Lineage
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
        *later(*field_columns(AgrupacionAnio, PENDING)),
        Column("autor_letra", names.items, ("autor de la letra", "autores de la letra"), repeated_in="letras"),
        Column("autor_musica", names.items, ("autor de la música", "autores de la música"), repeated_in="musicas"),
        Column("director", names.items, repeated_in="integrantes"),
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
        earlier: joining.Lineage = {}
        for row in (row for row in rows() if not row.errors):
            earlier[name_of(row)] = earlier.get(name_of(row)) or fold(row.values.get("nombre_anterior", ""))
        lineages = joining.lineages(earlier)
        for row, slot in slots.slotted(rows, "nombre"):
            # A group has a row for each of its sessions.
            row.is_shared = bool(slot and any(slot.when))
            if not row.errors:
                row.context = _Context(lineages[name_of(row)], slot)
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
        finding.enrol(draft, year)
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
            joining.leave(draft, former, year)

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
            return record, joining.amend_earlier_name(row, draft, record, group)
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
        pk, pending = joining.group_for(row, draft, year, row.context.lineage)
        values = {**pending, **values, **row.pick(PENDING)}
        return self.save(row, draft, year, {**values, "agrupacion": _save_group(row, draft, pk)})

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
            **attributes(record, *_YEAR, "modalidad", PENDING),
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


def _named_in(row: Row, draft: Draft) -> AgrupacionAnio | None:
    name = row.values["nombre"]
    found = references.years_of(draft, name, row.values["anio"])
    twins = [each for each in found if fold(each.nombre) != fold(name) and bare(each.nombre) == bare(name)]
    if twins := [each for each in twins if fold(name) not in map(fold, lines(each.variantes))]:
        if row.was_exported("nombre") and not draft.formerly(AgrupacionAnio, ("nombre",), name):
            # The archive that wrote the sheet holds them as two.
            return None
        detail = _("«%(name)s» se toma por «%(record)s»: solo cambia la puntuación.")
        row.warnings.append(InputError("otra-puntuacion", detail % {"name": name, "record": twins[0]}, column="nombre"))
    return at_most_one(found, "nombre", name)


def _save_group(row: Row, draft: Draft, pk: int | None) -> Agrupacion:
    values = row.pick(*_GROUP)
    values.update({name: row.values[column] for name in _PREFIXED if (column := f"agrupacion_{name}") in row.values})
    group = pk and draft.get(Agrupacion, pk)
    if not group:
        return draft.create(Agrupacion, {"localidad": UNKNOWN, "provincia": UNKNOWN, **values})
    if group in draft.having(Agrupacion, "variante", values.get("alias", "")):
        del values["alias"]
    # Its latest year has the say. An earlier one only fills in what is unknown.
    if any(other.anio > row.values["anio"] for other in draft.having(AgrupacionAnio, "agrupacion", group)):
        values = {name: value for name, value in values.items() if getattr(group, name) in ("", UNKNOWN)}
    return draft.update(group, values)


def _whole(model: type[Componente]) -> dict[str, str]:
    return {model.genre_field: GeneroLetra.SIN_DETERMINAR}


def _credit_repertoire(row: Row, draft: Draft, year: AgrupacionAnio, column: str, model: type[Componente]) -> None:
    work = references.work_of_group(draft, year, WORK_OF_PIECE[str(model._meta.model_name)])
    piece = whole_repertoire(draft, work, model)
    draft.save(model, piece, {"obra": work, **_whole(model), **credits_of(row, draft, column, year, piece)})
