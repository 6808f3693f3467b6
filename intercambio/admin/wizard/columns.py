"""The sheet's own columns, each with some of its cells and what it is for."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from django.http import QueryDict
from django.utils.html import format_html_join
from django.utils.safestring import SafeString
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from carnaval.core.text import fold
from intercambio.admin.labels import column_label
from intercambio.admin.wizard.plan import IGNORE, KEEP, Plan
from intercambio.importing.kinds import Kind
from intercambio.importing.recognising import data_headings
from intercambio.sheets.cells import one_line
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Sheet

_EXAMPLES = 3
_CHARACTERS_SHOWN = 70


@dataclass
class SheetColumn:
    number: int
    heading: str
    examples: list[str]
    # What another row of headings calls it.
    alias: str = ""
    # The rest is only for a sheet whose kind is known.
    main: str = ""
    others: list[tuple[str, str]] = field(default_factory=list)
    # Those that fill its main column along with it.
    partners: list[str] = field(default_factory=list)
    options: str = ""
    other_options: str = ""


def options_html(choices: Iterable[tuple[str, str]], chosen: str = "") -> SafeString:
    """A widget takes seconds to draw the thousands of options of a wide sheet."""
    rows = ((value, " selected" * (value == chosen), label) for value, label in choices)
    return format_html_join("", '<option value="{}"{}>{}</option>', rows)


def labelled(kind: Kind) -> dict[str, str]:
    """Its columns, in the order of their labels."""
    labels = {column.name: column_label(column.name, kind) for column in kind.columns}
    return dict(sorted(labels.items(), key=lambda pair: fold(pair[1])))


def columns_of(sheet: Sheet, plan: Plan | None) -> Iterator[SheetColumn]:
    examples = _examples(sheet)
    if plan is None:
        yield from (SheetColumn(number, *each) for number, each in enumerate(examples.items()))
        return
    labels = {KEEP: _("Guardar aparte, solo para el personal"), IGNORE: _("No cargar"), **labelled(plan.kind)}
    if not plan.kind.keeps_columns:
        del labels[KEEP]
    for number, (heading, (main, *others)) in enumerate(plan.uses().items()):
        column = SheetColumn(number, heading, examples[heading], _alias(sheet, heading), main)
        column.others = [(name, labels[name]) for name in others]
        if main in plan.recipes:
            column.partners = [each for each in plan.recipes[main].sources if each != heading]
        if column.examples:
            column.options = options_html(labels.items(), main)
        if column.examples and main in plan.recipes:
            column.other_options = options_html(
                each for each in labels.items() if each[0] not in (IGNORE, main, *others)
            )
        yield column


def apply_choices(plan: Plan, shown: dict[str, list[str]], data: QueryDict) -> None:
    """`shown` is what the page said that each heading was for."""
    known = {KEEP, IGNORE, *(column.name for column in plan.kind.columns)}
    for number, (heading, (main, *others)) in enumerate(shown.items()):
        if (chosen := data.get(f"columna-{number}")) not in known:
            continue
        also = [name for name in data.getlist(f"ademas-{number}") if name in known - {IGNORE}]
        if chosen != main:
            plan.use_for(heading, str(chosen))
        else:
            for name in set(others) - set(also):
                plan.stop_using(heading, name)
        for name in also if chosen not in (KEEP, IGNORE) else ():
            if name not in others:
                plan.use_also(heading, name)


def _alias(sheet: Sheet, heading: str) -> str:
    at = sheet.headings.index(heading)
    others = [cell for row in sheet.other_headings for cell in row[at : at + 1] if 0 < len(cell) <= _CHARACTERS_SHOWN]
    return next((cell for cell in reversed(others) if fold(cell) != fold(heading)), "")


def _examples(sheet: Sheet) -> dict[str, list[str]]:
    """Every row is read while a column seems empty: it may be filled only near the end."""
    wanting = data_headings(sheet)
    found: dict[str, list[str]] = {heading: [] for heading in wanting.values()}
    # The preview tells of a malformed row.
    with suppress(InputError):
        for _number, cells in sheet.rows():
            for position in [at for at, cell in enumerate(cells) if cell and at in wanting]:
                own = found[wanting[position]]
                if len(own) >= _EXAMPLES:
                    del wanting[position]
                elif (text := one_line(cells[position][: 4 * _CHARACTERS_SHOWN])) not in own:
                    own.append(text)
            if not wanting:
                break
    return {heading: [Truncator(text).chars(_CHARACTERS_SHOWN) for text in own] for heading, own in found.items()}
