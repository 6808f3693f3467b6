"""Knows a sheet's kind by our own headings."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from carnaval.core.models import Record
from intercambio.importing.kinds import KINDS, Kind
from intercambio.importing.mapping import Mapping
from intercambio.sheets import long_cells
from intercambio.sheets.cells import key_of
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Sheet
from intercambio.sheets.stamps import STAMP_HEADING

UNKNOWN_KIND = "tipo-de-hoja"
# Added to the sheet of refused rows, which is loaded again as it is.
ERRORS_HEADING = "errores_de_importacion"
# Carnaval writes these itself, and they are no data.
OWN_HEADINGS = (ERRORS_HEADING, STAMP_HEADING)


def data_headings(sheet: Sheet) -> dict[int, str]:
    """By position, those of the columns that may be loaded."""
    sequels = {position for own in long_cells.sequels_in(sheet.headings).values() for position in own}
    headed = ((position, heading) for position, heading in enumerate(sheet.headings) if heading)
    return {at: heading for at, heading in headed if at not in sequels and key_of(heading) not in OWN_HEADINGS}


def is_heading(text: str, mapping: Mapping | None = None) -> bool:
    key = key_of(text)
    return bool(mapping and key in mapping.headings) or any(
        {key} in kind.signs if kind.is_later else _known(kind, [text], with_later=False) for kind in KINDS.values()
    )


def likely_kinds(sheet: Sheet, file_stem: str) -> list[Kind[Record]]:
    """Those that account for most of the headings. A tab or file named after one of them settles a tie.

    A sheet that is of some kind without the later columns stays so, unless a later kind reads all that and more.
    """
    headings, name = list(data_headings(sheet).values()), key_of(sheet.name or file_stem)
    earlier, now = (_likeliest(headings, name, with_later=with_later) for with_later in (False, True))
    if len(earlier) != 1:
        return now
    if key_of(earlier[0].name) == name:
        return earlier
    read = {heading for heading in headings if earlier[0].column_headed(heading)}
    better = [
        kind
        for kind in now
        if kind.is_later and all(map(kind.column_headed, read))
        if key_of(kind.name) == name or len(_known(kind, headings, with_later=True)) > len(read)
    ]
    return better if len(better) == 1 else earlier


def _known(kind: Kind[Record], headings: Iterable[str], *, with_later: bool) -> set[str]:
    columns = filter(None, map(kind.column_headed, headings))
    return {column.name for column in columns if with_later or not (column.is_later or kind.is_later)}


def _likeliest(headings: list[str], name: str, *, with_later: bool) -> list[Kind[Record]]:
    known = {kind: _known(kind, headings, with_later=with_later) for kind in KINDS.values()}
    keys = set(map(key_of, headings))
    # More than half: a sheet of some other kind shares a few columns with these.
    fitting = [kind for kind, names in known.items() if 2 * len(names) > len(headings)]
    named = [kind for kind in fitting if key_of(kind.name) == name]
    signed = [kind for kind in fitting if any(each <= (keys if kind.is_later else known[kind]) for each in kind.signs)]
    possible = [kind for kind in fitting if kind in named or kind in signed]
    best = [kind for kind in possible if len(known[kind]) == max(len(known[other]) for other in possible)]
    return [kind for kind in best if kind in named] or best


def detect(sheet: Sheet, file_stem: str) -> Kind[Record]:
    if len(kinds := likely_kinds(sheet, file_stem)) != 1:
        detail = _("No se sabe qué contiene esta hoja. Revise sus columnas, use un mapeo, o dígalo con --kind: %s.")
        names = ", ".join(kind.name for kind in kinds or KINDS.values())
        raise InputError(UNKNOWN_KIND, detail % names, row=sheet.heading_row or None)
    return kinds[0]
