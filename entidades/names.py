"""Reads a Spanish name that was written whole: given names, surnames and nickname."""

import re
from dataclasses import asdict, dataclass

from django.utils.translation import gettext as _

from carnaval.core.text import fold, lines
from entidades.given_names import ALSO_SURNAMES, SECOND_NAMES

PARTICLES = frozenset(("de", "del", "la", "las", "los", "san", "van", "von", "y"))
_ARTICLES = ("el", "la", "los", "las")
_NICKNAME = re.compile(r"""(?:^|(?<=\s))['"«“‘(]+([^'"«»“”‘’()]+)['"»”’)]+(?=[\s,]|$)""")
_LONGEST_SURNAME = 120


@dataclass(frozen=True)
class Split:
    nombre: str = ""
    apellido1: str = ""
    apellido2: str = ""
    alias: str = ""

    def __str__(self) -> str:
        labels = (_("Nombre"), _("Primer apellido"), _("Segundo apellido"), _("Alias"))
        return " · ".join(f"{label}: {part}" for label, part in zip(labels, asdict(self).values(), strict=True) if part)

    def as_values(self, whole: str, variantes: str, *, has_address: bool) -> dict[str, object]:
        """If the parts no longer spell the name, it stays as a variant, so that old sheets still find the person."""
        is_spelled_out = not any(is_initial(word) for word in tokens(self.nombre)[:1])
        is_complete = self.nombre and self.apellido1 and (self.apellido2 or has_address) and is_spelled_out
        values = {**asdict(self), "identidad_incompleta": not is_complete}
        if fold(whole) not in (fold(f"{self.nombre} {self.apellido1} {self.apellido2}"), fold(self.alias)):
            values["variantes"] = "\n".join(dict.fromkeys([*lines(variantes), whole]))
        return values


def tokens(text: str) -> list[str]:
    """Words, with initials apart however they were spaced: "J.M.Sáenz" is three."""
    return re.findall(r"[^\s.]+\.?", text)


def is_initial(word: str) -> bool:
    return len(word.rstrip(".")) == 1 and word[0].isalpha()


def split(whole: str) -> Split:
    """The likeliest reading. It is only ever proposed."""
    nicknames = [found.strip() for found in _NICKNAME.findall(whole)]
    rest = " ".join(_NICKNAME.sub(" ", whole).split()).replace(" ,", ",")
    surnames, comma, given = (part.strip() for part in rest.partition(","))
    if comma and surnames and given:
        return _with_surnames(given, _units(tokens(surnames)), nicknames)
    words = tokens(rest)
    # An article starts a nickname: "El Faro", "Javi el Largo".
    for position, word in enumerate(words[:-1]):
        if fold(word) in _ARTICLES and (position == 0 or fold(word) == "el"):
            words, nicknames = words[:position], [" ".join(words[position:]), *nicknames]
            break
    units = _units(words)
    count = 1
    while count < len(units) - 1 and (_is_given(units[count]) or len(units) - count > 2):
        count += 1
    if len(units) == 2 and fold(units[1]) in SECOND_NAMES - ALSO_SURNAMES:
        count = 2
    return _with_surnames(" ".join(units[:count]), units[count:], nicknames)


def proposed_split(nombre: str, alias: str) -> Split | None:
    """For a person with no surname yet. None if it would change nothing, or lose the alias."""
    found = split(nombre)
    if not (found.apellido1 or found.alias) or max(len(found.apellido1), len(found.apellido2)) > _LONGEST_SURNAME:
        return None
    if alias and found.alias and fold(alias) != fold(found.alias):
        return None
    return Split(found.nombre, found.apellido1, found.apellido2, alias or found.alias)


def _is_given(unit: str) -> bool:
    return is_initial(unit) or fold(unit).rstrip(".") in SECOND_NAMES


def _units(words: list[str]) -> list[str]:
    """Each word with the particles before it: "de la Prida"."""
    units, particles = [], []
    for word in words:
        if fold(word) in PARTICLES:
            particles.append(word)
        else:
            units.append(" ".join([*particles, word]))
            particles = []
    return [*units[:-1], " ".join([*units[-1:], *particles])] if words else []


def _with_surnames(given: str, surnames: list[str], nicknames: list[str]) -> Split:
    second = " ".join(surnames[1:]).removeprefix("y ")
    return Split(given, "".join(surnames[:1]), second, ", ".join(nicknames))
