"""Conversions that suit any sheet: lists, addresses, dates and marks."""

import re
from collections.abc import Iterable, Sequence
from itertools import zip_longest

from rapidfuzz.distance import OSA

from carnaval.core.text import distinct, fold
from intercambio.sheets.cells import address, code, joined, key_of, one_line, split
from intercambio.standards.reading.dates import date_text

# The heading and the cell of each column that a recipe takes.
Typed = Sequence[tuple[str, str]]

# What programs write for an empty cell, and what people do.
NULLS = frozenset(("null", "nan", "none", "n/a", "na", "-", "--", "---", "\u2013", "\u2014", "\\n", "undefined"))
NO_VALUES = NULLS | {
    "n.a.",
    "n/d",
    "nd",
    "n.d.",
    "s/d",
    "s.i.",
    "s.d.",
    "s/n",
    "s/f",
    "s.f.",
    "?",
    "??",
    "¿?",
    "sin datos",
    "sin dato",
}
NO_VALUES |= {"no consta", "no aplica", "no procede", "desconocido", "desconocida", "unknown", "no disponible"}

YES = frozenset(("si", "s", "x", "1", "true", "verdadero", "yes", "y"))
NO = frozenset(("no", "n", "0", "false", "falso"))
SHOWN = frozenset(("publico", "publica", "publicado", "publicada", "public", "published", "publish", "visible"))
HIDDEN = frozenset(
    (
        *("privado", "privada", "private", "borrador", "draft", "oculto", "oculta", "hidden", "unpublished"),
        *("confidencial", "confidential", "reservado", "reservada", "restringido", "restringida", "restricted"),
    )
)
_HIDING = HIDDEN | {"no", "ocultar", "suppressed"}
_OF_ACCESS, _PUBLISHING = {"acceso", "access", "estado", "status"}, {"publicacion", "publication"}

_ADDRESS = re.compile(r"(?:https?://|\bwww\.|\byoutu\.be/)[^\s|<>\"]+", re.IGNORECASE)
_YEAR = re.compile(r"(?<![0-9])(?:1[7-9]|20)[0-9]{2}(?![0-9])")
_UNITS = {"min": "min mins minutos minutes minutaje", "s": "s seg segundos sec secs seconds"}
_PERIOD = re.compile(r"\b(start|begin|end|expression|name)=+([^;|]*)", re.IGNORECASE)
_MIN_MISSPELT = 7


def says_nothing(cell: str) -> bool:
    return not cell or (len(cell) < 15 and fold(cell) in NO_VALUES)


def filled(typed: Typed) -> list[str]:
    return [cell for _heading, cell in typed if cell and not (len(cell) < 10 and fold(cell) in NULLS)]


def word_among(word: str, known: Iterable[str]) -> str:
    """The known word that it is, in the singular or the plural, or with one slip if it is long."""
    forms = {word, word.removesuffix("s"), word.removesuffix("es")}
    for each in known:
        if each in forms or (len(each) >= _MIN_MISSPELT and OSA.distance(each, word, score_cutoff=1) <= 1):
            return each
    return ""


def first(typed: Typed) -> str:
    return next(iter(filled(typed)), "")


def paragraphs(typed: Typed) -> str:
    return "\n\n".join(distinct(filled(typed)))


def phrase(typed: Typed) -> str:
    return " ".join(map(code, filled(typed)))


def labelled(typed: Typed) -> str:
    """A «3» under «Caja» is «Caja 3»."""
    parts = []
    for heading, cell in typed:
        if not says_nothing(cell):
            label = re.sub(r"(?i)\b(n[º°o.]+|n[uú]m(ero)?\.?|number)( de)?(?!\w)|[_#]", " ", heading).strip()
            is_bare = not re.search(r"[^\W\d_]{3}", cell)
            parts.append(f"{one_line(label).capitalize()} {code(cell)}".strip() if is_bare else cell)
    return ", ".join(parts)


def _items(cell: str) -> list[str]:
    return split(re.sub(r"\|~\||[|\n]+|\^\^", ";", cell))


def listed(typed: Typed) -> str:
    return joined(distinct(item for cell in filled(typed) for item in _items(cell)))


def tags(typed: Typed) -> str:
    """Commas part the items of a cell that has no better separator."""
    return listed(
        [(heading, cell if re.search(r"[;|\n]|\^\^", cell) else cell.replace(",", ";")) for heading, cell in typed]
    )


def credits(typed: Typed) -> str:
    """Each column is headed by a function."""
    named = ((heading, cell) for heading, cell in typed if not says_nothing(cell))
    return joined(f"{_function(heading)}: {item}" for heading, cell in named for item in _items(cell))


def _function(heading: str) -> str:
    bare = re.sub(r"\([^()]*\)|\[[^\[\]]*\]|/as?\b|[0-9*]", "", heading[:200])
    return one_line(re.split(r"[:.]", bare.strip(" :."))[-1].replace("_", " ")).capitalize() or "Colaboración"


def _in_role(typed: Typed, words: str) -> str:
    """From a list of names, and one of their roles. An author of nothing in particular wrote the lyrics."""
    names, roles = (re.split(r"(?<!\\);", "".join(cell for _heading, cell in typed[at : at + 1])) for at in (0, 1))
    pairs = zip_longest(names, roles, fillvalue="")
    return "; ".join(name.strip() for name, role in pairs if name.strip() and re.search(words, key_of(role[:100])))


def lyricists(typed: Typed) -> str:
    return _in_role(typed, r"letr|lyric|^(aut(h?or|ora|oria))?$")


def composers(typed: Typed) -> str:
    return _in_role(typed, r"^(?!dire).*music|compos")


def turned_name(typed: Typed) -> str:
    """From the given name, and then the surnames."""
    given, surnames = first(typed[:1]), phrase(typed[1:])
    return f"{surnames}, {given}" if given and surnames else given or surnames


def url(typed: Typed) -> str:
    for _heading, cell in typed:
        if found := _ADDRESS.search(address(cell)):
            text = found[0].rstrip(",;")
            return text if text.lower().startswith("http") else f"https://{text}"
    return ""


def years_in(text: str) -> set[str]:
    return set(_YEAR.findall(text))


def year(typed: Typed) -> str:
    """Of a date, or of «Carnaval 1998». A cell with several is left as it is, to be refused."""
    cell = first(typed)
    found = years_in(re.sub(r"\b([12])\.([0-9]{3})\b", r"\1\2", cell))
    return found.pop() if len(found) == 1 else cell


def dates(typed: Typed) -> str:
    """From a start and an end; from a text, a start and an end; or from one cell, such as `start=1826; end=1830`."""
    if len(typed) == 1 and (named := {key.lower(): text for key, text in _PERIOD.findall(typed[0][1][:500])}):
        shown, start = named.get("expression") or named.get("name", ""), named.get("start") or named.get("begin", "")
        return date_text(shown, start, named.get("end", ""))
    cells = ["" if fold(cell[:10]) in NULLS else cell for _heading, cell in typed]
    return date_text(*([""] * (len(cells) == 2)), *cells[:3])


def approximate_date(typed: Typed) -> str:
    """From a date, and a mark that says whether it is approximate."""
    date, mark = code(first(typed[:1])), fold(first(typed[1:]))
    return f"ca. {date}" if date[:1].isdigit() and mark in YES else date


def day_month_year(typed: Typed) -> str:
    """From the last two of those, or from all three."""
    parts = [code(cell) for _heading, cell in typed if not says_nothing(cell) and code(cell).strip("0")]
    if len(parts) > 1 and all(part.isascii() and part.isdigit() for part in parts) and len(parts[-1]) == 4:
        has_month = not says_nothing(typed[-2][1]) and code(typed[-2][1]).strip("0")
        return "-".join(part.zfill(2) for part in reversed(parts)) if has_month else parts[-1]
    return " de ".join(parts)


def duration(typed: Typed) -> str:
    """A bare number takes the unit that its heading gives."""
    heading, cell = typed[0]
    words = set(key_of(heading).split("_"))
    unit = next((unit for unit, names in _UNITS.items() if words & {*names.split()}), "")
    return f"{code(cell)} {unit}" if unit and code(cell).isdigit() else cell


def published(typed: Typed) -> str:
    """Any of the columns may hide the row, each as its heading says."""
    return "no" if any(_hides(frozenset(key_of(heading).split("_")), cell) for heading, cell in typed) else "sí"


def _hides(heading: frozenset[str], cell: str) -> bool:
    said = key_of(code(cell[:60]))
    if heading & _HIDING:
        return bool(cell) and said not in NO | SHOWN
    if heading & _OF_ACCESS and not heading & _PUBLISHING:
        return is_hiding(cell)
    # Under «Publicar», only a word that plainly says so does.
    return said not in YES | SHOWN


def is_hiding(cell: str) -> bool:
    said = key_of(code(cell[:60]))
    return said in NO or said.removeprefix("acceso_").partition("_")[0] in HIDDEN or said.startswith("no_public")
