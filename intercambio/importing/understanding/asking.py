"""What a sheet does not say and its rows need. Each thing is asked once, with the `--constant` that answers it."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.text import get_text_list
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from carnaval.core.models import Record
from entidades.choices import Categoria
from intercambio.importing.conversions import contests, general, groups
from intercambio.importing.kinds import Kind
from intercambio.importing.mapping import Mapping
from intercambio.importing.recognising import data_headings
from intercambio.importing.understanding.evidence import samples_of
from intercambio.importing.understanding.matching import matches
from intercambio.importing.understanding.recipes import OF_A_CONTEST, choices_of, is_deduced
from intercambio.sheets.sheet import Sheet

_EXAMPLES = {"anio": "AAAA", "categoria": Categoria.ADULTOS.value, "concurso": contests.COAC}


@dataclass(frozen=True)
class Question:
    column: str
    # Without it no row loads or, for the category, no row with a new group.
    is_required: bool = True
    # What the sheet hints at. It is never taken unasked.
    suggested: str = ""
    # Those that an answer would let load.
    headings: tuple[str, ...] = ()

    def flag(self) -> str:
        text = f"{self.column}={self.suggested or _EXAMPLES.get(self.column) or _('VALOR')}"
        return f'--constant "{text}"' if " " in text else f"--constant {text}"

    def unanswered(self, rows: int) -> str:
        detail = ngettext(
            "La hoja no dice «%(column)s», y hace falta en %(rows)d fila.",
            "La hoja no dice «%(column)s», y hace falta en %(rows)d filas.",
            rows,
        )
        return f"{detail % {'column': self.column, 'rows': rows}} {advice([self])}"


def advice(asked: Sequence[Question]) -> str:
    text = _("Añada la columna o, si es igual en todas las filas: %s") % " ".join(question.flag() for question in asked)
    if any(question.column == "categoria" for question in asked):
        return text + " " + _("(la categoría es %s).") % get_text_list([*Categoria.values], _("o"))
    return text


def _said_by(sheet: Sheet, kind: Kind[Record], mapping: Mapping) -> set[str]:
    """The columns that every row may be expected to fill."""
    free = (each for each in data_headings(sheet).values() if not mapping.accounts_for(each))
    said = {column.name for column in map(kind.column_headed, free) if column} | mapping.columns.keys()
    said -= {name for name in ("anio", "categoria") if _some_lack(sheet, mapping, name)}
    return said | ({"anio"} if kind.dated_by in said else set())


def _some_lack(sheet: Sheet, mapping: Mapping, name: str) -> bool:
    """What only some rows say, as in «Chirigota infantil»."""
    recipe = mapping.columns.get(name)
    is_partial = is_deduced(mapping, name) or (mapping.adapt and name == "categoria")
    if not (recipe and recipe.sources and is_partial) or recipe.default:
        return False
    sample = samples_of(sheet).get(recipe.sources[0])
    return not sample or sample.has_gaps or sample.share(lambda cell: recipe.apply([cell])) < 1


def questions(sheet: Sheet, kind: Kind[Record], mapping: Mapping, title: str = "") -> list[Question]:
    said = _said_by(sheet, kind, mapping)
    missing = [names[0] for names in kind.identifying if said.isdisjoint(names)]
    found = [Question(name, suggested=_year(mapping, title) if name == "anio" else "") for name in missing]
    makes_groups = kind.name == "agrupaciones" or ("agrupacion" in said and (mapping.adapt or "modalidad" in said))
    if makes_groups and "categoria" not in said and kind.column_headed("categoria"):
        found.append(Question("categoria", suggested=_category(title)))
    if kind.name == "agrupaciones" and "concurso" not in said and (waiting := _of_a_contest(sheet, kind, mapping)):
        found.append(Question("concurso", is_required=False, headings=waiting))
    return found


def _category(title: str) -> str:
    named = groups.category([("", title)])
    return named if named in Categoria.values else ""


def _year(mapping: Mapping, title: str) -> str:
    earlier = mapping.columns.get("nombre_anterior")
    years = general.years_in(title) or {
        str(int(year) + 1) for year in general.years_in(" ".join(earlier.sources if earlier else ()))
    }
    return years.pop() if len(years) == 1 else ""


def _of_a_contest(sheet: Sheet, kind: Kind[Record], mapping: Mapping) -> tuple[str, ...]:
    """The headings that would be results or sessions."""
    if not mapping.keep:
        return ()
    samples, chosen = samples_of(sheet), choices_of(mapping)
    found = matches(kind, samples, ["concurso"]).values()
    waiting = (each.heading for each in found if each.entry.column in OF_A_CONTEST and samples[each.heading].values)
    return tuple(heading for heading in waiting if heading in mapping.keep and chosen.get(heading, "anio") == "anio")
