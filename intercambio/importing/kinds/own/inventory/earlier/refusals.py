"""A sheet of refused rows, whose `padre` may cite a row that was loaded from the sheet that it came from."""

import re
from collections import defaultdict

from intercambio.importing.draft import Draft
from intercambio.importing.draft.memory import UNLOADED, cell_hash
from intercambio.importing.kinds.own.inventory.units import CITABLE
from intercambio.sheets.cells import key_of
from intercambio.standards.crosswalk import SOURCE_ID

# In `cargar_en`, before the code of the whole sheet's `--under`. Unlike a bare code, it gives way to the row's cells.
UNDER = "bajo: "
_NAME = re.compile(r"-rechazadas-([0-9]{1,18})")
_ID = UNLOADED + SOURCE_ID


class Refusals:
    """The file's name says which imports refused its rows."""

    def __init__(self, title: str) -> None:
        self._imports = [int(number) for number in _NAME.findall(title)]
        self.are_known = bool(self._imports)
        self._stem = key_of(_NAME.split(title)[0])
        self._loaded: dict[tuple[str, int], set[int]] | None = None

    def cited(self, text: str, draft: Draft) -> list[set[int]]:
        """For each column in which a loaded row had this, their documents. A row's id comes first."""
        if self._loaded is None:
            self._loaded = defaultdict(set)
            for each in draft.memory.of_imports(self._imports):
                # The import may have had other sheets, with ids of their own.
                if key_of(each.sheet).startswith(self._stem):
                    for name in each.cells.keys() & {_ID, *CITABLE}:
                        self._loaded[name, each.cells[name]].add(each.record)
        return [found for name in (_ID, *CITABLE) if (found := self._loaded.get((name, cell_hash(text))))]
