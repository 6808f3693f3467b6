"""A piece as lists name it: «Pasodoble», «Cuplé "La suegra"», «Final de popurrí», «Credo»."""

import re
from functools import lru_cache

from intercambio.importing.conversions.general import Typed, first, word_among
from intercambio.sheets.cells import key_of, one_line
from obras.choices import GeneroLetra

_GENRES = {
    **{each: each for each in GeneroLetra.values if each != GeneroLetra.SIN_DETERMINAR},
    **dict.fromkeys(("popurrit", "potpourri", "popourri", "potpurri"), GeneroLetra.POPURRI.value),
    **dict.fromkeys(("cuplet", "couple"), GeneroLetra.CUPLE.value),
}
_NUMBERED = re.compile(r"(?:[0-9]+(?:[oº]|er)?_|(?:primer|segund|tercer)[oa]?_)?([a-z]+)")
_TITLED = re.compile(r"""\w+ ?(?::|-|\u2013|\.)? ?(?:"(.+)"|«(.+)»|“(.+)”|'(.+)'|\((.+)\))|\w+(?::| -| \u2013) (.+)""")
_MAX_LABEL = 300


@lru_cache(maxsize=4096)
def genre_named(cell: str) -> str:
    """The genre that it starts with."""
    key = key_of(cell[:_MAX_LABEL]).replace("paso_doble", "pasodoble")
    if key.startswith("final_") and word_among(key.rpartition("_")[2], _GENRES) == GeneroLetra.POPURRI:
        # A popurrí is made of cuartetas, and its last one is often sung alone.
        return GeneroLetra.CUARTETA.value
    found = _NUMBERED.match(key)
    return _GENRES.get(word_among(found[1], _GENRES), "") if found else ""


def genre(typed: Typed) -> str:
    return genre_named(first(typed))


def title(typed: Typed) -> str:
    """Nothing, if it is only a genre."""
    cell = one_line(first(typed))
    if not genre_named(cell) or len(cell) > _MAX_LABEL:
        return cell
    if found := _TITLED.fullmatch(cell):
        return next(filter(None, found.groups()))
    return cell if "_" in key_of(cell).replace("paso_doble", "") else ""
