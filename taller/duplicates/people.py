"""How alike two people's names are, allowing for initials, pet names, and parts that one of them leaves out."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import lru_cache

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from carnaval.core.text import fold, words
from entidades import names
from entidades.given_names import FULL_FORMS
from taller.duplicates.spelling import SAME, Likeness, is_misspelling, letters, sound, title

# So many people bear one of these that sharing it says little.
_COMMON_SURNAMES = frozenset(
    sound(surname)
    for surname in words(
        "García Rodríguez González Fernández López Martínez Sánchez Pérez Gómez Martín Jiménez Hernández Ruiz Díaz "
        "Moreno Muñoz Álvarez Romero Gutiérrez Alonso Navarro Torres Domínguez Ramos Vázquez Ramírez Gil Serrano "
        "Morales Molina Blanco Suárez Castro Ortega Delgado Ortiz Marín Rubio Núñez Medina Castillo Guerrero Márquez"
    )
)

# What each difference takes off the score.
_SPELLING = Likeness(3, _("ortografía"))
_PET_NAME = Likeness(6, _("diminutivo o abreviatura"))
_MISPRINT = Likeness(14, _("posible errata"))
_INITIAL = Likeness(11, _("inicial"))
_LACKS_SURNAME = Likeness(8, _("a uno le falta el segundo apellido"))
_LACKS_NAME = Likeness(18, _("a uno le falta un nombre"))
_LACKS_FIRST_SURNAME = Likeness(22, _("a uno le falta el primer apellido"))
_NO_GIVEN_NAME = Likeness(22, _("de uno solo constan los apellidos"))
_WITH_NICKNAME = Likeness(2, _("uno lleva apodo"))
_ONLY_NICKNAME = Likeness(55, _("Mismo apodo, que puede ser de varias personas."))

_Differences = list[Likeness] | None


@dataclass(frozen=True)
class PersonName:
    letters: str
    # These two as they sound. An initial is one letter, as written.
    given: tuple[str, ...]
    surnames: tuple[str, ...]
    initials: str
    nicknames: frozenset[tuple[str, ...]]
    is_pet_name: bool

    def clues(self) -> Iterator[Hashable]:
        """Two names are only compared if they share one of these."""
        if self.letters:
            yield from (self.letters, *self.nicknames, "".join((*self.given, *self.surnames)[-2:]))
        for surname in self.surnames:
            for initial in self.initials:
                yield from ((initial, surname[:4]), (surname[-4:], initial))

    def likeness(self, other: "PersonName") -> Likeness | None:
        if not (self.surnames and other.surnames):
            if self.nicknames & other.nicknames:
                return _ONLY_NICKNAME
            return SAME if self.letters == other.letters else None
        if self.letters == other.letters:
            return SAME
        short, long = sorted((self, other), key=lambda name: len(name.surnames))
        if len(long.surnames) == 2 and (*short.given, *short.surnames) == long.surnames:
            return _scored([_NO_GIVEN_NAME], 0)
        surnames = _surnames(short.surnames, long.surnames)
        given = None if surnames is None else _given(self, other)
        if surnames is None or given is None:
            return None
        differences = [*given, *surnames]
        if self.nicknames != other.nicknames:
            if self.nicknames and other.nicknames and not self.nicknames & other.nicknames:
                return None
            differences.append(_WITH_NICKNAME)
        is_common = len(short.surnames) == 1 and short.surnames[0] in _COMMON_SURNAMES
        if is_common and _MISPRINT in surnames:
            return None
        return _scored(differences or [_SPELLING], is_common * 28 // min(len(self.given), len(other.given)))


def _scored(differences: list[Likeness], doubt: int) -> Likeness:
    causes = list(dict.fromkeys(differences))
    reason = format_lazy(
        _("Nombres parecidos: {}."), format_lazy(", ".join(["{}"] * len(causes)), *(c.reason for c in causes))
    )
    return Likeness(SAME.score - doubt - sum(cause.score for cause in causes), reason)


def _surnames(short: tuple[str, ...], long: tuple[str, ...]) -> _Differences:
    if short == long[1:]:
        return [_LACKS_FIRST_SURNAME]
    differences = [_LACKS_SURNAME] if len(short) < len(long) else []
    for one, other in zip(short, long, strict=False):
        if one != other:
            # Hernández is no misprint for Fernández.
            if {one, other} <= _COMMON_SURNAMES or not is_misspelling(one, other, shortest=5):
                return None
            differences.append(_MISPRINT)
    return differences


def _given(one: PersonName, other: PersonName) -> _Differences:
    short, long = sorted((one, other), key=lambda name: len(name.given))
    extra = len(long.given) - len(short.given)
    for skipped in range(extra + 1) if short.given else ():
        differences = [*[_LACKS_NAME] * bool(extra), *[_PET_NAME] * (one.is_pet_name != other.is_pet_name)]
        pairs = zip(short.given, short.initials, long.given[skipped:], long.initials[skipped:], strict=False)
        for own, own_initial, theirs, their_initial in pairs:
            if 1 in (len(own), len(theirs)):
                # An initial alone is not taken for a second name.
                if own_initial != their_initial or skipped:
                    break
                differences += [_INITIAL] * (own != theirs)
            elif own != theirs:
                # Nor is María a misprint for Mario.
                if own[:-1] == theirs[:-1] or not is_misspelling(own, theirs, shortest=6):
                    break
                differences.append(_MISPRINT)
        else:
            return differences
    return None


@lru_cache(maxsize=2**17)
def person_name(nombre: str, apellido1: str = "", apellido2: str = "", alias: str = "") -> PersonName:
    parts = names.Split(nombre, apellido1, apellido2) if apellido1 else names.split(nombre)
    written = [fold(token).rstrip(".") for token in names.tokens(parts.nombre)]
    given = [word for each in written for word in words(FULL_FORMS.get(each, each)) if word not in names.PARTICLES]
    surnames = [
        "".join(w for w in words(each) if w not in names.PARTICLES) for each in (parts.apellido1, parts.apellido2)
    ]
    # A lone word, such as "Faro", is a nickname.
    nicknames = [alias, parts.alias, parts.nombre if len(written) == 1 and not parts.apellido1 else ""]
    return PersonName(
        letters(f"{nombre} {apellido1} {apellido2}") or letters(alias),
        tuple(word if len(word) == 1 else sound(word) for word in given),
        tuple(sound(surname) for surname in surnames if surname),
        "".join(word[0] for word in given),
        frozenset(stems for each in nicknames if (stems := title(each).stems)),
        any(word in FULL_FORMS for word in written),
    )
