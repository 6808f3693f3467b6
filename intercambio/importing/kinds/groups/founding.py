"""Creates the group that a row of pieces, documents or members names, if the row says enough of it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain

from django.utils.translation import gettext as _

from carnaval.core.text import fold
from entidades.choices import UNKNOWN, Categoria
from entidades.models import Agrupacion, AgrupacionAnio, Modalidad
from entidades.rules import AGRUPACION_NOMBRE_UNICO
from intercambio.importing.draft import Draft
from intercambio.importing.kinds.base import Column, at_most_one, field_columns, later, not_found, term_column
from intercambio.importing.kinds.groups import finding
from intercambio.importing.kinds.row import Row
from intercambio.importing.kinds.twins import DOUBTFUL
from intercambio.sheets.errors import InputError

CREATED = "agrupacion-creada"
_OF_YEAR = ("submodalidad", "categoria", "homonimo")


def group_columns(*, town_needs: str = "agrupacion") -> list[Column]:
    """`town_needs` is the column beside which `localidad` is the group's, and not a person's or a photograph's."""
    own = [term_column(Modalidad), *field_columns(AgrupacionAnio, *_OF_YEAR), *field_columns(Agrupacion, "localidad")]
    needs = {"localidad": town_needs}
    return [
        replace(column, is_exported=False, is_aside=True, needs=(needs.get(column.name, "agrupacion"),))
        for column in later(*own)
    ]


def with_years_compared(rows: Callable[[], Iterator[Row]]) -> Iterator[Row]:
    """Of two years that a sheet gives to one name, the commoner creates the group, whichever comes first."""
    ahead = rows()
    if (first := next(ahead, None)) is None:
        return
    if "categoria" not in first.headed:
        yield from chain([first], ahead)
        return
    years: dict[str, Counter[int]] = defaultdict(Counter)
    for row in filter(_claims_its_name, chain([first], ahead)):
        years[fold(row.values["agrupacion"])][row.values["anio"]] += 1
    for row in rows():
        if _claims_its_name(row):
            counts = years[fold(row.values["agrupacion"])]
            [(usual, count)] = counts.most_common(1)
            if count > counts[row.values["anio"]]:
                row.faults_aside.append(_of_another_year(row, usual))
        yield row


def _claims_its_name(row: Row) -> bool:
    return not (row.errors or row.values.get("homonimo")) and row.values.keys() >= {"agrupacion", "anio", "categoria"}


def group(row: Row, draft: Draft) -> AgrupacionAnio:
    name, year = row.values["agrupacion"], row.values.get("anio")
    if found := at_most_one(finding.years_of(draft, name, year), "agrupacion", name, "anio"):
        return _completed(row, draft, found)
    if year is None:
        hint = " " + _("Para crearla, escriba su «anio» y su «categoria».") + finding.hint_for(draft, name, year)
        raise not_found(AgrupacionAnio, "agrupacion", name, hint)
    if row.faults_aside:
        raise row.faults_aside[0]
    if "categoria" in row.values:
        return _create(row, draft, name, year)
    hint = finding.hint_for(draft, name, year)
    if row.is_foreign or "modalidad" in row.headed:
        # It is never assumed: it is what hides the members of a children's group.
        detail = _("Para crear la agrupación «%(name)s» (%(year)d) hace falta su categoría: %(choices)s.")
        details = {"name": name[:200], "year": year, "choices": ", ".join(Categoria.values)}
        raise InputError("required", detail % details + hint, column="categoria")
    hint = " " + _("Para crearla, escriba su «categoria».") + hint
    raise not_found(AgrupacionAnio, "agrupacion", f"{name} ({year})", hint)


def unknown_modalidad(draft: Draft) -> Modalidad | None:
    return next(iter(draft.having(Modalidad, "nombre", UNKNOWN)), None)


def _create(row: Row, draft: Draft, name: str, year: int) -> AgrupacionAnio:
    namesakes = finding.called_alike(draft, name)
    holders = (each for each in namesakes if fold(each.nombre) == fold(name) and not each.homonimo)
    if not row.values.get("homonimo") and (holder := next(holders, None)):
        raise _of_another_year(row, holder.anio)
    try:
        field_columns(AgrupacionAnio, "nombre")[0].read(name)
    except InputError as error:
        raise InputError(error.code, error.detail, column="agrupacion") from None
    roster, modalidad = finding.roster(draft, year), row.values.get("modalidad") or unknown_modalidad(draft)
    lasting = draft.create(Agrupacion, {"localidad": UNKNOWN, "provincia": UNKNOWN, **row.pick("localidad")})
    values = {"agrupacion": lasting, "nombre": name, "anio": year, "modalidad": modalidad, **row.pick(*_OF_YEAR)}
    created = draft.create(AgrupacionAnio, values)
    if not draft.is_pretending:
        row.warnings.append(InputError(CREATED, _("Se crea la agrupación «%s».") % created, column="agrupacion"))
        if other := roster.near(name):
            detail = _("«%(name)s» se parece a «%(other)s», del mismo año. Si son la misma, fusiónelas.")
            row.warnings.append(InputError(DOUBTFUL, detail % {"name": name, "other": other}, column="agrupacion"))
        elif namesakes and not row.values.get("homonimo"):
            detail = _("Con otra puntuación, ya existe «%s». Si es la misma, corrija el año.") % namesakes[0]
            row.warnings.append(InputError(DOUBTFUL, detail, column="anio"))
    finding.enrol(draft, created)
    return created


def _of_another_year(row: Row, other: int) -> InputError:
    detail = _(
        "«%(name)s» es de %(other)d, y esta fila dice %(year)d. Corrija el año o, si de verdad es otra agrupación "
        "que se llamó igual, escriba «sí» en una columna «homonimo»."
    )
    details = {"name": row.values["agrupacion"][:200], "other": other, "year": row.values["anio"]}
    return InputError(AGRUPACION_NOMBRE_UNICO.id, detail % details, column="anio")


def _completed(row: Row, draft: Draft, year: AgrupacionAnio) -> AgrupacionAnio:
    """The row may fill in an unknown modalidad. It changes nothing else of a group that exists."""
    if year.categoria == Categoria.ADULTOS != row.values.get("categoria", year.categoria):
        detail = _("«%s» consta como de adultos, y sus integrantes son públicos. Si no lo es, corríjala en su ficha.")
        if draft.is_new(AgrupacionAnio, year.pk):
            detail = _("Otra fila dice que «%s» es de adultos. Escriba en todas la misma categoría.")
            raise InputError("fila-contradictoria", detail % year, column="categoria")
        row.warnings.append(InputError("cambio-no-aplicado", detail % year, column="categoria"))
    if "modalidad" in row.values and (unknown := unknown_modalidad(draft)) and year.modalidad_id == unknown.pk:
        return draft.update(year, row.pick("modalidad", *["submodalidad"] * (not year.submodalidad)))
    return year
