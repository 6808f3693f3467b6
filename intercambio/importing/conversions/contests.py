"""How a group did in a contest, as lists say it: «2», «Primer premio», «8º Cuartos», «semifinal»."""

import re

from carnaval.core.text import fold
from entidades.choices import Categoria
from intercambio.importing.conversions.general import NO, Typed, filled, first, says_nothing
from intercambio.importing.conversions.groups import category_mentioned, is_a_class
from intercambio.sheets.cells import code, key_of

COAC = "Concurso Oficial de Agrupaciones Carnavalescas"

_ORDINALS = ("primer", "segund", "tercer", "cuart", "quint", "sext", "septim", "octav", "noven", "decim")
_PLACE = re.compile(
    rf"(?:([0-9]{{1,3}}) ?\.?(?:er|[oaº°ª])?\.?|({'|'.join(_ORDINALS)})[oa]?)"
    r"(?: ?[-(,]? ?(?:en )?"
    r"(?:premio|ex.?aequo|puesto|lugar|clasificad[oa]|posicion|(?:gran )?final|preliminar|cuartos|semi)[^0-9]*)?"
)
_PHASES = {
    r"\bsemi": "Semifinales",
    r"\bcuartos\b|\bcuartofinal": "Cuartos",
    r"\bprelim|\bclasificatoria|\bpreseleccion": "Preliminares",
    r"\bfinal(ista)?\b": "Final",
}


def place(typed: Typed) -> str:
    """An accésit, or a prize with a name, has none."""
    text = fold(code(first(typed)[:100]))
    if not (found := _PLACE.fullmatch(text)) or re.match(r"cuarto de final|.*premio (de la|del|al|a la) ", text):
        return ""
    return found[1].lstrip("0") if found[1] else str(_ORDINALS.index(found[2]) + 1)


def phase(typed: Typed) -> str:
    text = fold(first(typed)[:100])
    return next((name for pattern, name in _PHASES.items() if re.search(pattern, text)), "")


def is_a_phase(text: str) -> bool:
    """And nothing else: «La final» may be a group."""
    return bool(
        re.fullmatch(r"(fase_)?(preliminar(es)?|cuartos(_de_final)?|semifinal(es)?|(gran_)?final)", key_of(text))
    )


def official_contest(typed: Typed) -> str:
    """For a row with a result, or a yes under «COAC». Each category has its own contest."""
    results = [(heading, cell) for heading, cell in typed if not (says_nothing(cell) or is_a_class(cell))]
    if not filled([each for each in results if not (key_of(each[0]) == "coac" and key_of(code(each[1])) in NO)]):
        return ""
    category = category_mentioned([each for each in typed if is_a_class(each[1])])
    return COAC if category in ("", Categoria.ADULTOS) else f"{COAC} ({category})"
