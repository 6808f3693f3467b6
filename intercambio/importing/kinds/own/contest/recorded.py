"""How a recording, or a segment of one, names the performances in it."""

import re

from django.utils import translation
from django.utils.translation import gettext as _

from carnaval.core.text import fold
from entidades.models import AgrupacionAnio
from eventos.models import Actuacion, Concurso, Participacion, Sesion
from intercambio.importing.draft import Draft
from intercambio.importing.kinds import references
from intercambio.importing.kinds.base import not_found
from intercambio.importing.kinds.own.contest.sessions import OF_SESSION, When, session_values
from intercambio.importing.kinds.own.contest.slots import performances_of
from intercambio.importing.kinds.own.events import phase_name
from intercambio.importing.kinds.row import Row
from intercambio.sheets.errors import InputError

# For `select_related`, all that `label` reads.
LABEL_RELATIONS = ("participacion__agrupacion_anio", "sesion__concurso")
_LABEL = re.compile(r"(.*?) \(([0-9]{4})\): (.*)")


def label(performance: Actuacion) -> str:
    year, session = performance.participacion.agrupacion_anio, performance.sesion
    return f"{year.nombre} ({year.anio}): {_forms(session, session.concurso)[0]}"


def _forms(session: Sesion, contest: Concurso) -> list[str]:
    """The texts that a cell may call it by, the fullest first."""
    with translation.override("es"):
        short = session.short_label
    day = session.fecha
    days = [f"{day:%d/%m/%Y}", f"{day.day}/{day.month}/{day.year}", day.isoformat()] if day else []
    return [f"{short}, {contest}", short, session.fase, *days]


def names_performance(row: Row, column: str) -> bool:
    return bool(row.pick(column, *OF_SESSION))


def performances_in(row: Row, draft: Draft, column: str) -> list[Actuacion]:
    """Those in `column`, and that of the row's group in the row's session."""
    given = row.values.get(column, [])
    found = [_called(row, draft, text, column) for text in ([given] if isinstance(given, str) else given)]
    if columns := list(row.pick(*OF_SESSION)):
        when, own = When.in_row(row), _performances(draft, _group(row, draft, columns[0]))
        alike = [each for each, (session, _contest) in own.items() if when.describes(When.of(session))]
        found.append(_the_one(alike, own, Sesion(**session_values(row)).short_label, columns[0]))
    return list(dict.fromkeys(found))


def _called(row: Row, draft: Draft, text: str, column: str) -> Actuacion:
    if whole := _LABEL.fullmatch(text):
        try:
            year = references.group(Row(row.number, {"agrupacion": whole[1], "anio": int(whole[2])}), draft)
        except InputError as error:
            raise InputError(error.code, error.detail, column=column) from None
    else:
        year = _group(row, draft, column)
    wanted, own = fold(phase_name(whole[3] if whole else text)), _performances(draft, year)
    forms = {each: [fold(phase_name(form)) for form in _forms(*place)] for each, place in own.items()}
    alike = [each for each in own if wanted in forms[each][:2]] or [each for each in own if wanted in forms[each]]
    return _the_one(alike, own, text, column)


def _group(row: Row, draft: Draft, column: str) -> AgrupacionAnio:
    if "agrupacion" not in row.values:
        raise InputError("required", _("Diga de quién es la actuación, en la columna «agrupacion»."), column=column)
    return references.group(row, draft)


def _performances(draft: Draft, year: AgrupacionAnio) -> dict[Actuacion, tuple[Sesion, Concurso]]:
    found = {}
    for entry in draft.having(Participacion, "agrupacion_anio", year):
        contest = draft.get(Concurso, entry.concurso_id)
        for performance in performances_of(draft, entry):
            if (session := draft.get(Sesion, performance.sesion_id)) and contest:
                found[performance] = (session, contest)
    return found


def _the_one(
    alike: list[Actuacion], own: dict[Actuacion, tuple[Sesion, Concurso]], text: str, column: str
) -> Actuacion:
    if len(alike) == 1:
        return alike[0]
    known = "; ".join(_forms(*own[each])[0] for each in (alike or list(own))[:6])
    if alike:
        details = {"text": text, "found": known}
        raise InputError("nombre-ambiguo", _("«%(text)s» puede ser: %(found)s.") % details, column=column)
    hint = _("La agrupación actúa en: %s.") % known if known else _("Cargue antes las actuaciones de la agrupación.")
    raise not_found(Actuacion, column, text, f" {hint}")
