"""The ways of writing one person's nickname or name."""

import re
from dataclasses import dataclass
from functools import lru_cache

from entidades.credits.single import is_given, plain_words, starts_with_article
from entidades.given_names import FULL_FORMS
from entidades.names import PARTICLES, split


def without_article(nickname: str) -> str:
    return nickname.partition(" ")[2] if starts_with_article(nickname) else nickname


def nickname_key(nickname: str) -> str:
    """The same for «El Sheriff» and «Sherif», and for «Noly» and «Noli»."""
    return re.sub(r"([^\drl])\1+", r"\1", "".join(plain_words(without_article(nickname))).replace("y", "i"))


def nickname_forms(nickname: str) -> list[str]:
    """With its article and without."""
    own = without_article(nickname)
    return [nickname, own] if own != nickname else [nickname, f"el {own}", f"la {own}"]


def spacings(name: str) -> list[str]:
    """The other ways to space its initials: «J.M.Gil», «J.M. Gil» and «J. M. Gil»."""
    if "." not in name:
        return []
    spaced = re.sub(r"\. ?(?=\w)", ". ", name)
    forms = (spaced, re.sub(r"\. (?=\w\.)", ".", spaced), spaced.replace(". ", "."))
    return [each for each in dict.fromkeys(forms) if each != name]


@dataclass(frozen=True)
class Outline:
    """A name in its natural order, as folded words."""

    given: tuple[str, ...]
    surnames: tuple[str, ...]

    def may_be(self, other: "Outline") -> bool:
        """Whether they differ only by initials, pet names, or what one of them leaves out at its end."""
        if len(self.given) != len(other.given) and self.given[0] != other.given[0]:
            # «J.M. Gil» would be like every Juan, Jaime and Javier Gil.
            return False
        given = zip(self.given, other.given, strict=False)
        return all(one == another for one, another in zip(self.surnames, other.surnames, strict=False)) and all(
            one == another or (one[0] == another[0] and 1 in (len(one), len(another))) for one, another in given
        )


@lru_cache(maxsize=2**14)
def outline(name: str) -> Outline | None:
    """None if it lacks a given name or a surname."""
    parts = split(name)
    given, surnames = (
        [word for word in plain_words(text) if word not in PARTICLES]
        for text in (parts.nombre, f"{parts.apellido1} {parts.apellido2}")
    )
    full = tuple(word for each in given for word in FULL_FORMS.get(each, each).split())
    return Outline(full, tuple(surnames)) if full and surnames else None


def is_only_given(name: str) -> bool:
    """Such a name tells no one apart: «Javi»."""
    return " " not in name and is_given(name)
