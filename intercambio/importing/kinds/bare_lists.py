"""A list of people's names with nothing else: one on each line, with a heading or with none."""

from collections.abc import Container
from dataclasses import replace
from itertools import islice

from django.utils.translation import gettext as _

from entidades.choices import TipoCargo, TipoVoz
from entidades.models import Instrumento
from intercambio.sheets.cells import key_of
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import IsHeading, Rows, Sheet

COLUMN = "persona"
# Such a heading is the person's only in a sheet that has no better one.
HEADINGS = (
    *("persona", "personas", "integrante", "integrantes", "componente", "componentes", "miembro", "miembros"),
    *("nombre", "nombres", "nombre_completo", "nombre_y_apellidos", "apellidos_y_nombre"),
)
_OF_TITLES = {*HEADINGS, "apellidos", "lista", "listado", "relacion", "agrupacion", "grupo", "reparto"}
_ROWS_ABOVE = 20


def as_headed(sheet: Sheet, is_heading: IsHeading, group: Container[str]) -> Sheet:
    """Any other sheet is left as it is. `group` has the keys of the values that are given for every row."""
    top = list(islice(((number, cells) for number, cells in sheet.all_rows() if any(cells)), _ROWS_ABOVE))
    # A text file is cut at the comma of «Apellidos, Nombre».
    widest = 1 if sheet.name else 2
    beside = (cell for _number, cells in top if len(cells) > 1 for cell in cells)
    is_table = any(key_of(cell) in HEADINGS or is_heading(cell) for cell in beside)
    if not top or is_table or any(len(cells) > widest for _number, cells in top):
        return sheet
    for position, (number, cells) in enumerate(top):
        if len(cells) == 1 and key_of(cells[0]) in HEADINGS:
            above = [(at, text) for at, each in top[:position] if _is_a_name(text := ", ".join(each))]
            detail = _("«%s» está encima de la cabecera, y no se carga.")
            warnings = [InputError("sin-cabecera", detail % text, row=at) for at, text in above]
            return _rejoined(replace(sheet, headings=cells, heading_row=number, warnings=[*sheet.warnings, *warnings]))
    number, first = top[0][0], ", ".join(top[0][1])
    if any(len(cells) == 1 and is_heading(cells[0]) for _n, cells in top):
        return sheet
    if not _is_a_name(first) or key_of(first) in group:
        detail = _(
            "No se sabe si «%s» es un nombre o un título. Escriba «persona» en una línea, encima del primer nombre."
        )
        raise InputError("sin-cabecera", detail % first[:60], row=number)
    detail = _("La lista no tiene cabecera: su primera línea, «%s», se carga como un nombre más.") % first
    warning = InputError("sin-cabecera", detail, row=number)
    return _rejoined(replace(sheet, headings=[COLUMN], heading_row=0, warnings=[*sheet.warnings, warning]))


def _is_a_name(text: str) -> bool:
    words = key_of(text).split("_")
    is_plain = all(character.isalpha() or character in " ,.-'ªº«»\"()" for character in text)
    return is_plain and 2 <= len(words) <= 8 and _OF_TITLES.isdisjoint(words) and words[0] not in ("los", "las")


def _rejoined(sheet: Sheet) -> Sheet:
    """What follows a comma and is no given name stays apart, to be refused as a cell with no column."""
    if sheet.name:
        return sheet
    parts = (*TipoCargo.values, *TipoVoz.values, *Instrumento.objects.values_list("nombre", flat=True))
    functions = {key_of(part).partition("_")[0] for part in parts}

    def rows() -> Rows:
        for number, cells in sheet.all_rows():
            is_cut = len(cells) == 2 and cells[0] and cells[1][:1].isupper()
            is_name = is_cut and key_of(cells[1]).partition("_")[0] not in functions
            yield number, [", ".join(cells)] if is_name else cells

    return replace(sheet, all_rows=rows)
