"""The sheets of an uploaded file, what each seems to hold, and which of them the wizard starts on."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path

from intercambio.admin.forms import ALL_SHEETS
from intercambio.admin.wizard import remembering
from intercambio.importing import understanding
from intercambio.importing.kinds import KINDS, Kind
from intercambio.importing.mapping import Mapping
from intercambio.importing.sources import title_of
from intercambio.sheets.cells import key_of
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Sheet

_MEMBERS = KINDS["integrantes"]
_ROWS_SEEN = 10


@dataclass
class Tab:
    sheet: Sheet
    title: str

    @cached_property
    def kind(self) -> Kind | None:
        """As an import would take it, unasked."""
        return understanding.kind_of(self.sheet, self.title)

    @cached_property
    def likeliest(self) -> str:
        """The name of a kind, or nothing."""
        if earlier := remembering.last_loaded(self.sheet):
            return earlier[1].kind
        return self.kind.name if self.kind else _MEMBERS.name if self._is_bare_list() else ""

    def _is_bare_list(self) -> bool:
        sheet = self.headed_for(_MEMBERS)
        text = "".join(cell for _number, cells in islice(sheet.rows(), _ROWS_SEEN) for cell in cells)
        return sheet is not self.sheet and not any(map(str.isdigit, text))

    def headed_for(self, kind: Kind) -> Sheet:
        """A first line that may be a title is shown as a heading, for the archivist to judge."""
        with suppress(InputError):
            return kind.with_headings(self.sheet, ())
        return self.sheet

    def fits(self, mapping: Mapping) -> bool:
        return not (self.sheet.is_hidden or mapping.headings.isdisjoint(map(key_of, self.sheet.headings)))


def tabs_of(sheets: list[Sheet], path: Path) -> list[Tab]:
    return [Tab(sheet, title_of(path, sheet, sheets)) for sheet in sheets]


def first_choice(tabs: list[Tab], mapping: Mapping | None, kind: str | None) -> dict[str, str]:
    """Every tab, unless only one of them has anything to load."""
    if tabs[0].sheet.kind:
        return {"hoja": ALL_SHEETS, "tipo": ""}
    if mapping:
        named = next((tab for tab in tabs if key_of(tab.sheet.name) == key_of(mapping.sheet)), tabs[0])
        return {"hoja": named.sheet.name if mapping.sheet or len(tabs) == 1 else ALL_SHEETS, "tipo": mapping.kind}
    visible = [tab for tab in tabs if not tab.sheet.is_hidden] or tabs
    if sum(bool(tab.kind) for tab in visible) > 1:
        return {"hoja": ALL_SHEETS, "tipo": ""}
    tab = max(visible, key=lambda tab: (bool(tab.kind), bool(tab.likeliest)))
    return {"hoja": tab.sheet.name, "tipo": kind or tab.likeliest}
