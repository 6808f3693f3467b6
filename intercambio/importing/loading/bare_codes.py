"""A code that a workbook shows as `0007` may have been loaded as `7`, from a CSV or before formats were read."""

from collections.abc import Container
from copy import copy
from dataclasses import replace
from itertools import islice

from django.utils.translation import gettext as _

from carnaval.core.expressions import AnyOf
from intercambio.importing.layout import Layout
from intercambio.models import FilaOrigen
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Rows, Sheet, Shown, exact

_CODES = ("codigo_referencia", "signatura", "padre", "documento", "documentos", "numero")
_SAMPLE = 1000


def keep(layout: Layout) -> list[InputError]:
    """If this sheet's were, it is read so again, with a warning: the other code would be another record's."""
    sheet = layout.sheet
    columns = {at for name in _CODES if name in layout.sources for at in layout.sources[name].positions}
    rows = islice(sheet.rows(), _SAMPLE) if columns and sheet.name and not sheet.kind else ()
    shown = ((at, cell) for _number, cells in rows for at, cell in enumerate(cells) if isinstance(cell, Shown))
    if not (example := next(((at, cell) for at, cell in shown if at in columns), None)):
        return []
    bare = _bare(sheet, columns)
    forms = (sheet, bare, _bare(sheet, range(len(sheet.headings))))
    hashes = zip(*(_hashes(layout, form) for form in forms), strict=True)
    # Only a row with such a code is evidence.
    earlier = {unformatted for now, with_bare_code, unformatted in hashes if now != with_bare_code}
    if not FilaOrigen.objects.filter(AnyOf("huella", earlier), tipo=layout.kind.name).exists():
        return []
    layout.sheet = bare
    at, cell = example
    detail = _(
        "Esta hoja ya se cargó con códigos como «%(exact)s», que en ella se ve «%(shown)s». "
        "Se leen como entonces, para no duplicar sus registros."
    )
    return [InputError("codigo-sin-formato", detail % {"exact": cell.exact, "shown": cell}, column=sheet.headings[at])]


def _bare(sheet: Sheet, columns: Container[int]) -> Sheet:
    def rows() -> Rows:
        for number, cells in sheet.all_rows():
            yield number, [exact(cell) if at in columns else cell for at, cell in enumerate(cells)]

    return replace(sheet, all_rows=rows)


def _hashes(layout: Layout, sheet: Sheet) -> list[int]:
    other = copy(layout)
    other.sheet = sheet
    return [row.fingerprint.whole[0] for row in islice(other.rows(), _SAMPLE)]
