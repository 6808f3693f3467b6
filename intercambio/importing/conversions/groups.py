"""What collectors write about a group: «Los del faro (Chirigota infantil)», «Barbate (Cádiz)», «Tenor y director»."""

import re
from functools import lru_cache

from carnaval.core.text import fold
from entidades.choices import Categoria, TipoVoz
from intercambio.importing.conversions.general import Typed, first, says_nothing, word_among, years_in
from intercambio.sheets.cells import key_of, one_line

_MODALIDADES = {
    key_of(each): each
    for each in (
        *("Coro", "Chirigota", "Comparsa", "Cuarteto", "Romancero", "Conjunto", "Murga", "Charanga", "Uneto", "Dúo"),
        *("Mascarada", "Cuadrilla", "Rondalla", "Trupe", "Truco"),
    )
}
_CATEGORIES = {
    **{each: each for each in Categoria.values},
    **dict.fromkeys(("adulto", "adulta", "senior", "adult"), Categoria.ADULTOS.value),
}
# They say how a group goes out, and not what it is.
_OF_THE_STREET = ("callejera", "callejero", "ilegal")
_FILLERS = {"de", "y", "categoria", "modalidad", "agrupacion"}
_LAST_BRACKET = re.compile(r"[(\[]([^()\[\]]{1,80})[)\]]$")
_QUOTED = re.compile(
    r"""(?:(\w+(?: \w+)?):? )?(?:"([^"]+)"|«([^«»]+)»|“([^“”]+)”|'([^']+)'|\u2018([^\u2018]+)\u2019)"""
)
_LED = re.compile(r"(\w+(?: \w+)??):? ((?:El|La|Los|Las|EL|LA|LOS|LAS) .+)")
_REMARKS = ("cabeza_de_serie", "cabezas_de_serie", "debut", "debutante", "retirada", "descalificada")
_NO_GROUPS = (
    *("desierto", "desierta", "premio_desierto", "descanso", "intermedio"),
    *("varios", "varias", "varias_agrupaciones", "vv_aa", "vvaa"),
)
_RESULT = re.compile(
    r"\b(premio|accesit|preliminar\w*|cuartos|semi\w*|final\w*|descalificad\w+|cajonazo|puesto|no concurs\w+)\b"
    r"|^(en |[0-9]+ ?[oaº°ª]?$)"
)
_NEW = re.compile(
    r"(agrupacion |grupo )?(de )?(nuev[oa]|debut\w*|no (particip|sal|concurs)\w+|ningun[oa]?|no)"
    r"( agrupacion| grupo| creacion)?"
)
_PLACE = re.compile(r"(.{1,200}?) ?(?:\(([^()]{1,40})\)|(?:,| -| \u2013) ([^,()-]{1,40}))")
_CAPITALS = (
    "A Coruña, Albacete, Alicante, Almería, Ávila, Badajoz, Barcelona, Burgos, Cáceres, Cádiz, Castellón, Ceuta, "
    "Ciudad Real, Córdoba, Cuenca, Girona, Granada, Guadalajara, Huelva, Huesca, Jaén, Las Palmas, León, Lleida, Lugo, "
    "Madrid, Málaga, Melilla, Murcia, Ourense, Palencia, Pontevedra, Salamanca, Santa Cruz de Tenerife, Segovia, "
    "Sevilla, Soria, Tarragona, Teruel, Toledo, Valencia, Valladolid, Zamora, Zaragoza"
)
_OTHER_PROVINCES = "Álava, Asturias, Baleares, Cantabria, Guipúzcoa, La Rioja, Navarra, Santander, Tenerife, Vizcaya"
_CAPITAL_NAMED = {fold(each): each for each in _CAPITALS.split(", ")}
_PROVINCE_NAMED = _CAPITAL_NAMED | {fold(each): each for each in _OTHER_PROVINCES.split(", ")}
_POSTS = {
    **dict.fromkeys(("director", "directora", "direccion"), "director"),
    **dict.fromkeys(("colaborador", "colaboradora"), "colaborador"),
    "representante": "representante_legal",
    "postulante": "postulante",
}
_INSTRUMENTS = {
    **{each: each for each in ("caja", "bombo", "guitarra", "laud", "bandurria", "claves")},
    **dict.fromkeys(("guitarrista", "punteo", "punteado"), "guitarra"),
}


def _words(text: str) -> list[str]:
    return key_of(text[:200]).split("_")


def _among(text: str, known: dict[str, str]) -> list[str]:
    return list(dict.fromkeys(known[found] for word in _words(text) if (found := word_among(word, known))))


@lru_cache(maxsize=4096)
def is_a_class(text: str) -> bool:
    """It says what sort of group it is, and nothing else: «Comparsa juvenil», «Coro, 1998»."""
    known = (*_MODALIDADES, *_CATEGORIES, *_OF_THE_STREET)
    words = [word for word in _words(text) if word not in _FILLERS and not years_in(word)]
    return bool(words) and all(word_among(word, known) for word in words)


def names_modalidad(cell: str) -> bool:
    return len(cell) < 40 and bool(word_among(_words(cell)[0], (*_MODALIDADES, *_OF_THE_STREET)))


def is_no_group(cell: str) -> bool:
    return len(cell) < 30 and key_of(cell) in _NO_GROUPS


def _apart(cell: str, *, may_be_led: bool = False) -> tuple[str, str]:
    """A group's name, and what is written around it."""
    # A star after it calls a footnote.
    text = one_line(cell if cell.startswith("*") else cell.rstrip("* "))
    around: list[str] = []
    while len(around) < 3 and (found := _LAST_BRACKET.search(text[-90:])) and len(found[0]) < len(text):
        if not (is_a_class(found[1]) or years_in(found[1]) == {found[1]} or key_of(found[1]) in _REMARKS):
            break
        text = text.removesuffix(found[0]).rstrip()
        around.append(found[1] * (key_of(found[1]) not in _REMARKS))
    if (quoted := _QUOTED.fullmatch(text)) and (not quoted[1] or is_a_class(quoted[1])):
        text, around = next(filter(None, quoted.groups()[1:])), [*around, quoted[1] or ""]
    elif may_be_led and (led := _LED.fullmatch(text)) and is_a_class(led[1]):
        text, around = led[2], [*around, led[1]]
    return text, " ".join(around)


def _classes(typed: Typed, *, may_be_led: bool = False) -> list[str]:
    """Of a name, only what is around it counts: «Parque Infantil» is an adults' group."""
    said = (cell for _heading, cell in typed if not says_nothing(cell))
    return [cell if is_a_class(cell) else _apart(cell, may_be_led=may_be_led)[1] for cell in said]


def name(typed: Typed) -> str:
    return "" if is_no_group(cell := first(typed)) else _apart(cell)[0]


def led_name(typed: Typed) -> str:
    """Where a list writes «Chirigota Los del faro». Elsewhere, one that starts so may really be called that."""
    return "" if is_no_group(cell := first(typed)) else _apart(cell, may_be_led=True)[0]


def leading_modalidad(typed: Typed) -> str:
    return modalidad_mentioned([("", text) for text in _classes(typed, may_be_led=True)])


def year_in_name(typed: Typed) -> str:
    return min(years_in(_apart(first(typed))[1]), default="")


def modalidad(typed: Typed) -> str:
    """From its own column, and then the name's. A word that is not known is left as it is."""
    own = typed[0][1]
    if says_nothing(own) or is_a_class(own):
        return modalidad_mentioned(typed)
    found = _among(own, _MODALIDADES)
    return found[0] if len(found) == 1 and names_modalidad(own) else own


def modalidad_mentioned(typed: Typed) -> str:
    for text in _classes(typed):
        if found := _among(text, _MODALIDADES):
            return found[0] if len(found) == 1 else text
    return ""


def submodalidad(typed: Typed) -> str:
    """What is left of «Coro a pie» or «Chirigota callejera»."""
    cell = one_line(first(typed))
    if not names_modalidad(cell):
        return ""
    known = (*_MODALIDADES, *_CATEGORIES)
    rest = [word for word in re.findall(r"\w+", cell) if not (word_among(key_of(word), known) or years_in(word))]
    return "" if _FILLERS.issuperset(map(key_of, rest)) else " ".join(rest).capitalize()


def category(typed: Typed) -> str:
    found = _among(cell := first(typed), _CATEGORIES)
    return found[0] if len(found) == 1 else cell


def category_mentioned(typed: Typed) -> str:
    """In the modalidad's column, or beside the name."""
    return next((found[0] for text in _classes(typed, may_be_led=True) if (found := _among(text, _CATEGORIES))), "")


def is_a_result(text: str) -> bool:
    return bool(_RESULT.search(fold(text[:100])))


def earlier_name(typed: Typed) -> str:
    """Without that year's result. «Nueva agrupación» is no name."""
    text = re.sub(r"(?i)^(en )?[12][0-9]{3} ?: ", "", one_line(first(typed)))
    if (found := _LAST_BRACKET.search(text[-90:])) and is_a_result(found[1]):
        text = text.removesuffix(found[0]).rstrip()
    return "" if says_nothing(text) or _NEW.fullmatch(" ".join(_words(text))) else _apart(text)[0]


@lru_cache(maxsize=4096)
def _place(cell: str) -> tuple[str, str]:
    found = _PLACE.fullmatch(cell)
    if found and (its_province := _PROVINCE_NAMED.get(fold(found[2] or found[3]))):
        return found[1], its_province
    return cell, _CAPITAL_NAMED.get(fold(cell), "")


def town(typed: Typed) -> str:
    return _place(one_line(first(typed)))[0]


def province(typed: Typed) -> str:
    return _place(one_line(first(typed)))[1]


def post(typed: Typed) -> str:
    return "; ".join(_among(first(typed), _POSTS))


def voice(typed: Typed) -> str:
    return "".join(_among(first(typed), {each: each for each in TipoVoz.values})[:1])


def instrument(typed: Typed) -> str:
    """A singer who also plays is a singer: a member has one role of those."""
    return "" if voice(typed) else "".join(_among(first(typed), _INSTRUMENTS)[:1])
