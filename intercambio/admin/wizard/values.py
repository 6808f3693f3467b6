"""The values of a sheet that are in none of our lists, and what each is translated to."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from urllib.parse import quote, unquote

from django.db import models
from django.http import QueryDict
from django.utils.translation import gettext as _

from carnaval.core.text import fold
from entidades.choices import TipoCargo, TipoVoz
from intercambio.admin.labels import column_label
from intercambio.admin.wizard.columns import options_html
from intercambio.admin.wizard.plan import Plan
from intercambio.importing.conversions.general import NULLS, says_nothing
from intercambio.importing.kinds.base import Column
from intercambio.importing.kinds.row import CellValue
from intercambio.importing.layout import Source
from intercambio.importing.understanding.recipes import is_deduced
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError
from obras.choices import TipoObra

_PREFIX = "valor:"
_AS_IT_COMES, _BLANK = "", "-vacio"
# A column with more is hardly what it was taken for.
_MAX_VALUES = 60
_MAX_LENGTH = 200
_FEW = 6
# The lists of the columns that fill no one field.
_LISTS = {"cargo": TipoCargo, "voz": TipoVoz, "obras": TipoObra}


@dataclass(frozen=True)
class Value:
    # That of its control.
    name: str
    text: str
    rows: int
    options: str
    # As it is, it gives an error or a warning.
    is_faulty: bool


@dataclass(frozen=True)
class Translations:
    heading: str
    label: str
    values: list[Value]
    # Those that do not fit in the page.
    more: int

    @property
    def is_folded(self) -> bool:
        return len(self.values) > _FEW and not any(value.is_faulty for value in self.values)


def choices_for(column: Column) -> list[tuple[str, str]]:
    """The cells that it takes, each with its label, if they are a list."""
    if column.among:
        return [(term.nombre, term.nombre) for term in column.among.objects.order_by("nombre")]
    if column.read is cells.boolean or isinstance(column.field, models.BooleanField):
        return [("sí", _("Sí")), ("no", _("No"))]
    listed = _LISTS[column.name].choices if column.name in _LISTS else column.field and column.field.choices
    return [(str(value), str(label)) for value, label in listed or ()]


def choice_meant(read: Callable[[str], CellValue], text: str, choices: list[tuple[str, str]]) -> str:
    """«Adulto» is the choice «adultos». What is no choice stays as it is."""
    with suppress(InputError):
        meant = read(text)
        return next((value for value, _label in choices if read(value) == meant), text)
    return text


def translations(plan: Plan) -> Iterator[Translations]:
    listed = {name: choices_for(plan.kind.column_named(name)) for name, each in plan.recipes.items() if each.sources}
    listed = {name: choices for name, choices in listed.items() if choices}
    for name, counts in _values_in(plan, list(listed)).items():
        recipe, read = plan.recipes[name], plan.kind.column_named(name).reader(is_foreign=plan.mapping.adapt)
        translated = {fold(old): (old, new) for old, new in recipe.translate.items()}
        asked = [
            (text, is_lost, rows)
            for (text, is_lost), rows in counts.most_common()
            if is_lost or fold(text) in translated or not _reads(read, text)
        ]
        values = []
        for text, is_lost, rows in asked[:_MAX_VALUES]:
            old, new = translated.get(fold(text), (text, None))
            chosen = _AS_IT_COMES if new is None else choice_meant(read, new, listed[name]) if new else _BLANK
            choices = {_AS_IT_COMES: _("Elija a qué equivale"), **dict(listed[name]), _BLANK: _("Dejarlo en blanco")}
            choices.setdefault(chosen, chosen)
            control = f"{_PREFIX}{name}:{quote(old, safe='')}:{quote(chosen, safe='')}"
            values.append(
                Value(control, text, rows, options_html(choices.items(), chosen), new is None and not is_lost)
            )
        if values:
            label = column_label(name, plan.kind)
            yield Translations(", ".join(recipe.sources), label, values, len(asked) - len(values))


def apply_translations(plan: Plan, data: QueryDict) -> None:
    """A control's name has its column, its value, and what the page said of it."""
    for control in data:
        if control.startswith(_PREFIX) and control.count(":") == 3:
            name, old, shown = map(unquote, control.split(":")[1:])
            if (new := str(data[control])) != shown:
                meant = None if new == _AS_IT_COMES else "" if new == _BLANK else new.replace("\0", "")
                plan.translate(name, old.replace("\0", ""), meant)


def _reads(read: Callable[[str], CellValue], text: str) -> bool:
    try:
        read(text)
    except InputError:
        return False
    return True


def _values_in(plan: Plan, names: list[str]) -> dict[str, Counter[tuple[str, bool]]]:
    """By column, the texts that reach its translation, each in one spelling, and in how many rows.

    Each goes with whether it is a cell that the column's conversion makes nothing of, and no other column reads.
    """
    found: dict[str, Counter[tuple[str, bool]]] = defaultdict(Counter)
    mapping, spellings = plan.mapping, dict[tuple[str, str], str]()
    whole = [name for name in names if set(plan.recipes[name].sources) <= set(plan.sheet.headings)]
    sources = {name: _untranslated(plan, name) for name in whole}
    converted = {name for name in whole if plan.recipes[name].conversion and not is_deduced(mapping, name)}
    is_taken = {name: _taken_by_others(plan, name) for name in converted}
    # The preview tells of a malformed row.
    with suppress(InputError):
        for _number, row in plan.sheet.rows() if sources else ():
            for name, source in sources.items():
                cell, at = source.cell(row), source.positions[0]
                typed = "".join(row[at : at + 1])
                is_lost = not cell and name in converted and not (says_nothing(typed) or is_taken[name](row))
                for text in [typed] if is_lost else cell.split("; ") if plan.recipes[name].split else [cell]:
                    if 0 < len(text) <= _MAX_LENGTH and not (mapping.adapt and text.lower() in NULLS):
                        found[name][spellings.setdefault((name, fold(text)), text), is_lost] += 1
    return found


def _taken_by_others(plan: Plan, name: str) -> Callable[[list[str]], bool]:
    """Whether another column of the same heading reads a row's cell: «Tenor» is no post, but it is a voice."""
    heading, others = plan.recipes[name].sources[0], []
    for other, recipe in plan.recipes.items():
        if other != name and recipe.sources == [heading]:
            source = _untranslated(plan, other)
            others.append((source, source.column.reader(is_foreign=plan.mapping.adapt)))
    return lambda row: any((cell := source.cell(row)) and _reads(read, cell) for source, read in others)


def _untranslated(plan: Plan, name: str) -> Source:
    recipe = replace(plan.recipes[name], translate={}, default="")
    found = [(source, at) for source in recipe.sources for at, each in enumerate(plan.sheet.headings) if each == source]
    recipe = replace(recipe, sources=[source for source, _at in found])
    return Source(plan.kind.column_named(name), [at for _source, at in found], recipe)
