"""The columns that say where a row goes, besides `padre`."""

from carnaval.core.rules.limits import MAX_TITLE
from intercambio.importing.kinds.base import Column, later
from intercambio.importing.kinds.foreign.placing import MAX_CODE
from intercambio.importing.kinds.row import WITHIN
from intercambio.sheets import cells
from intercambio.standards.crosswalk import SOURCE_ID

DEPTH = "profundidad"
# From top to bottom. Each has a twin for its code.
HOLDER_NAMES = ("institucion", "fondo", "coleccion", "subfondo", "serie", "subserie", "expediente")


def code_column(holder: str) -> str:
    return f"{holder}_codigo"


def short_code(cell: str) -> str:
    return cells.short_text(cells.code(cell), MAX_CODE)


def _line(cell: str) -> str:
    return cells.short_text(cells.code(cell), MAX_TITLE)


OF_HOLDERS = (*HOLDER_NAMES, *map(code_column, HOLDER_NAMES))
PLACING = ("padre", DEPTH, *OF_HOLDERS)
COLUMNS = later(
    *(Column(name, _line, is_exported=False) for name in (SOURCE_ID, DEPTH, WITHIN, *HOLDER_NAMES)),
    *(Column(code_column(name), short_code, is_exported=False) for name in HOLDER_NAMES),
)
