"""Reads one name of a credit: whether it is a person's, and what was written around it."""

import re
from dataclasses import dataclass, replace
from enum import Enum, auto

from carnaval.core.text import fold
from entidades.credits import vocabulary as known
from entidades.names import is_initial, tokens

_QUOTES = "'\"«»“”‘’´`"
# An apostrophe within a word opens nothing.
ASIDE = re.compile(
    rf"\([^()]{{0,200}}\)|\[[^\[\]]{{0,200}}\]|(?<!\w)[{_QUOTES}]{{1,2}}"
    rf"[^\s{_QUOTES}](?:[^{_QUOTES}]|(?<=\w)['’](?=\w)){{0,200}}[{_QUOTES}]{{1,2}}(?!\w)"
)
_YEAR = r"(?:(?:ca?|circa|approximately|aprox)\.? ?)?[12]\d{3}\??"
_LIFE = re.compile(
    rf"(?:(?:n|m|b|d|fl|born|died|active|nacid[oa] en|muert[oa] en)\.? ?|[†*] ?|\??[-–] ?)?{_YEAR}"
    rf"(?: ?[-–—] ?(?:(?:m\. ?)?{_YEAR}|\?)?)?",
    re.IGNORECASE,
)
_DASH = re.compile(r" [-–—]+ ?|[-–—]+ ")
_ALIAS = re.compile(r",? (?:alias|\(a\)|a\.?k\.?a\.?|apodad[oa]|conocid[oa] (?:como|por)) ", re.IGNORECASE)
_GROUP_OF = re.compile(
    rf"(?:(?:la|el) (?:\w+ )?)?(?:{'|'.join(sorted(known.MODALITIES))})(?: [a-z]+)?? (de|del) (?=\S)"
)
_DITTO = re.compile(rf"(?:[{_QUOTES}〃″„=]|,,)(?: ?[{_QUOTES}〃″„=]){{0,5}}")
_NO_IDEA = re.compile(r"ni idea\b|(?:\w+ )?(?:desconocid[oa]|unknown|unidentified|no identificad[oa])$|unknown \w+$")


class Sort(Enum):
    PERSON = auto()
    COMPANY = auto()
    INSTITUTION = auto()
    FAMILY = auto()
    OWN_GROUP = auto()
    UNKNOWN = auto()
    ANONYMOUS = auto()
    # «y otros», which names no one.
    OTHERS = auto()
    # «El mismo», «Ídem» or a ditto mark.
    SAME = auto()


class Doubt(Enum):
    # Where the names part could be read in another way.
    CUT = auto()
    # It has the surnames of the next name: «Manuel y Paco Gil».
    SHARED_SURNAMES = auto()
    # It is of several people, and does not name them.
    SEVERAL = auto()
    # «La chirigota de…».
    GROUP_OF = auto()
    # Whoever wrote it was not sure.
    UNCERTAIN = auto()
    # It has words that are no part of a name.
    REMARK = auto()


@dataclass(frozen=True)
class Credit:
    # As it was typed.
    text: str
    # In the order in which it was typed, which may be «Apellidos, Nombre».
    name: str = ""
    nickname: str = ""
    dates: str = ""
    role: str = ""
    sort: Sort = Sort.PERSON
    doubt: Doubt | None = None


def plain_words(text: str) -> list[str]:
    """Folded, in any alphabet."""
    return re.findall(r"[^\W_]+", fold(text))


def phrase(text: str) -> str:
    return " ".join(plain_words(text))


def bare(text: str) -> str:
    return " ".join(ASIDE.sub(" ", text).split())


def masked(text: str) -> str:
    """As long as the text, with nothing to cut at inside its quotes and brackets."""
    return ASIDE.sub(lambda found: "_" * len(found[0]), text)


def is_given(word: str) -> bool:
    word = word.rstrip(",")
    return bool(word) and (is_initial(word) or fold(word).rstrip(".").partition("-")[0] in known.GIVEN_NAMES)


def name_words(text: str) -> list[str]:
    """Those of the name itself, without its particles."""
    return [word for word in tokens(bare(text)) if fold(word) not in known.PARTICLES]


def is_full_name(text: str) -> bool:
    said = name_words(text)
    return len(said) > 1 and is_given(said[0]) and not starts_with_article(text)


def starts_with_article(text: str) -> bool:
    first, space, _rest = fold(text).partition(" ")
    return bool(space) and first in known.ARTICLES


def is_life(text: str) -> bool:
    return bool(_LIFE.fullmatch(text.rstrip(". ")))


def is_role(text: str) -> bool:
    said = set(plain_words(text)) - known.BETWEEN_ROLES
    return bool(said) and said <= known.ROLES


def nobody(text: str) -> Credit | None:
    """For a text that stands where a name would, and is none."""
    said = phrase(text)
    others = set(said.split()) - known.OF_OWN_GROUP
    if said in known.SAME or _DITTO.fullmatch(text):
        return Credit(text, sort=Sort.SAME)
    if not said or said in known.UNKNOWN or _NO_IDEA.match(said):
        return Credit(text, sort=Sort.UNKNOWN)
    if said.removeprefix("autor ") in known.ANONYMOUS | known.TRADITIONAL:
        return Credit(text, sort=Sort.ANONYMOUS, doubt=Doubt.REMARK if said in known.TRADITIONAL else None)
    if said in known.VARIOUS | known.OTHERS:
        return Credit(text, sort=Sort.UNKNOWN if said in known.VARIOUS else Sort.OTHERS, doubt=Doubt.SEVERAL)
    if (len(others) == 1 and others <= known.MODALITIES) or said in ("los componentes", "componentes"):
        return Credit(text, sort=Sort.OWN_GROUP)
    return None


def body_sort(text: str) -> Sort | None:
    name = bare(text)
    said = plain_words(name)
    if len(said) < 2:
        return None
    first, comma, rest = name.partition(",")
    # «Peña Gil, Ana» and «Press, Frank» are people.
    is_turned = comma and len(name_words(first)) < 3 and is_given("".join(tokens(rest)[:1]))
    # Other initials than these are more often a person's.
    if _has_legal_form(name) and phrase(rest) not in ("c b", "s c"):
        return Sort.COMPANY
    if is_turned:
        return None
    if said[0] in (*known.SIBLINGS, "familia") or (said[0] in ("los", "las") and said[1] in known.SIBLINGS):
        return Sort.FAMILY
    # «Peña García» is someone's surnames.
    is_surnames = said[0] == "peña" and len(said) == 2 and is_surname(said[1])
    # A library's heading has the place first: «Cádiz. Ayuntamiento».
    firsts = {said[0], *map(fold, re.findall(r"\. (\w+)", name))}
    if (firsts & known.FIRST_OF_INSTITUTION and not is_surnames) or not known.IN_INSTITUTION.isdisjoint(said):
        return Sort.INSTITUTION
    if said[0] in (*known.FIRST_OF_COMPANY, "the") or not known.IN_COMPANY.isdisjoint(said):
        return Sort.COMPANY
    return None


def is_surname(word: str) -> bool:
    return (word := fold(word).rstrip(".")) in known.SURNAMES or (len(word) > 4 and word.endswith("ez"))


def _has_legal_form(name: str) -> bool:
    said = plain_words(name)
    form = next((end for size in (3, 2, 1) if (end := " ".join(said[-size:])) in known.LEGAL_FORMS), "")
    # «Sá» and «Son» are surnames too.
    is_doubtful = form in ("sa", "son") and not re.search(r"(?:\bSA|(?:&|and) Son)\.?$", name)
    return bool(form) and form != " ".join(said) and not is_doubtful


def read_one(text: str) -> Credit:
    if found := nobody(text):
        return found
    if ASIDE.fullmatch(whole := text.rstrip(".")):
        return replace(read_one(_inside(whole)), text=text)
    if found := nobody(bare(text)) if bare(text) else None:
        return replace(found, text=text)
    if of := _GROUP_OF.match(fold(text)):
        owner = " ".join(text.split()[of[0].count(" ") :])
        return _owner(text, f"El {owner}" if of[1] == "del" else owner)
    credit = _without_asides(_without_labels(Credit(text, text)))
    if sort := body_sort(credit.name):
        # Its brackets and quotes are part of its name, unless they hold a role.
        name = _trimmed(credit.name if credit.role else text, is_body=True)
        is_unnamed = sort is Sort.FAMILY and phrase(name).split()[0] != "familia"
        return Credit(text, name, role=credit.role, sort=sort, doubt=Doubt.SEVERAL if is_unnamed else None)
    credit = _with_nickname(credit)
    name = _trimmed(credit.name)
    if found := nobody(name):
        return Credit(text, credit.nickname) if credit.nickname else replace(found, text=text)
    return replace(credit, name=name, doubt=credit.doubt or _doubt_about(name))


def _owner(text: str, owner: str) -> Credit:
    credit = read_one(owner)
    # «Coro de la Viña» and «La comparsa de Barbate» name a place, and «Grupo de Teatro…» a body.
    is_someone = credit.sort is Sort.PERSON and (is_given(tokens(owner)[0]) or owner.startswith("El "))
    if is_someone or (credit.sort is Sort.PERSON and is_surname(owner.split()[0])):
        return replace(credit, text=text, doubt=Doubt.GROUP_OF)
    return Credit(text, _trimmed(text), sort=Sort.INSTITUTION, doubt=Doubt.SEVERAL)


def _inside(aside: str) -> str:
    return (aside[1:-1] if aside[0] in "([" else aside).strip(f" {_QUOTES}")


def _without_labels(credit: Credit) -> Credit:
    """«Letra: Ana Gil», «Gil, Ana, 1910-1985, fotógrafa» and «¿Ana Gil?»."""
    name = credit.name
    label = re.match(r"([^:]{1,60}): ?(?=\S)|((?:letra|música|musica)(?: y \w+)?) de ", name, re.IGNORECASE)
    if label and is_role(label[1] or label[2]):
        credit, name = replace(credit, role=label[1] or label[2]), name[label.end() :]
    said = re.match(r"(\w+)\.? (?:a |to |que es )?(?=\S)", name)
    if said and fold(said[1]) in known.UNCERTAIN:
        credit, name = replace(credit, doubt=Doubt.UNCERTAIN), name[said.end() :]
    for cut in reversed(list(re.finditer(r", ?| [-–—] (?=\D)| (?=[12]\d{3} ?[-–])", masked(name)))):
        if is_life(tail := name[cut.end() :]) and not credit.dates:
            credit = replace(credit, dates=tail.rstrip(". "))
        elif is_role(tail):
            credit = replace(credit, role=tail.rstrip(". "))
        else:
            continue
        name = name[: cut.start()].rstrip(", ")
    if re.search(r"[¿?]", masked(name)):
        credit, name = replace(credit, doubt=Doubt.UNCERTAIN), name.strip("¿? ")
    return replace(credit, name=_ALIAS.sub(" - ", name))


def _without_asides(credit: Credit) -> Credit:
    name, kept = credit.name, []
    for aside in ASIDE.findall(name):
        inner = _inside(aside)
        said, is_quoted = plain_words(inner), aside[0] not in "(["
        if is_life(inner):
            # One year alone is as likely that of the work.
            credit = replace(credit, doubt=Doubt.REMARK) if inner.isdigit() else replace(credit, dates=inner)
        elif not is_quoted and is_role(inner):
            credit = replace(credit, role=inner)
        elif not said or not known.UNCERTAIN.isdisjoint(said):
            credit = replace(credit, doubt=Doubt.UNCERTAIN)
        elif " ".join(said) in known.GENERATIONS or _spells_initials(name, inner):
            kept.append(aside)
        elif credit.nickname or not (is_quoted or _may_be_nickname(inner)):
            credit = replace(credit, doubt=Doubt.REMARK)
        elif not is_quoted and _is_the_name(inner, bare(name)):
            return replace(credit, name=inner, nickname=_trimmed(bare(name)))
        else:
            credit = replace(credit, nickname=re.sub(r"(?i)^(?:alias|a\.?k\.?a\.?) ", "", inner).strip(_QUOTES))
    rest = ASIDE.sub(lambda found: found[0] if found[0] in kept else " ", name)
    return replace(credit, name=" ".join(rest.split()).replace(" ,", ",").replace(",,", ","))


def _spells_initials(name: str, inner: str) -> bool:
    """«Marea, J. B. (Juan Bautista)»."""
    given = tokens(bare(name).partition(",")[2])
    return any(map(is_initial, given)) and [word[0] for word in given] == [word[0] for word in inner.split()]


def _may_be_nickname(inner: str) -> bool:
    is_short = len(inner.split()) <= 4 and not re.search(r"[\d,:;@/]", inner) and phrase(inner) not in known.PLACES
    return is_short and (inner != inner.lower() or " " not in inner or starts_with_article(inner))


def _is_the_name(one: str, other: str) -> bool:
    """Of a name and a nickname, in either order."""

    def weight(text: str) -> tuple[bool, bool, bool, int]:
        said = name_words(text)
        return not starts_with_article(text), len(said) > 1, is_full_name(text), len(said) > 2

    return weight(one) > weight(other) and len(name_words(one)) > 1


def _with_nickname(credit: Credit) -> Credit:
    """One that no quotes mark: after a dash or a comma, or with an article."""
    name = credit.name.strip(" ,-–—")
    if credit.nickname:
        return replace(credit, name=name)
    if len(sides := _DASH.split(name)) == 2:
        name, nickname = sides[::-1] if _is_the_name(sides[1], sides[0]) else sides
        if not _may_be_nickname(nickname):
            return replace(credit, name=name, doubt=Doubt.REMARK)
        return replace(credit, name=name, nickname=_trimmed(nickname))
    # «la» also starts a surname, and so does «El» in «Ahmed El Amrani».
    for found in re.finditer(r"(?<=\S)(,? )(el|er|la|El|Er|La|EL) (?=\S)", name):
        before = name[: found.start()]
        nickname = name[found.start(2) :]
        if fold(before.split()[-1]) in known.PARTICLES or "," in nickname or starts_with_article(before):
            continue
        if found[1] != " " or found[2].islower() or _has_own_name(before, found[2]):
            return replace(credit, name=before, nickname=_trimmed(nickname))
    return replace(credit, name=name)


def _has_own_name(before: str, article: str) -> bool:
    said = name_words(before)
    return bool(said) and is_given(said[0]) and (article != "La" or len(said) > 2)


def _trimmed(name: str, *, is_body: bool = False) -> str:
    """A full stop may end the sentence, an initial or an abbreviation."""
    name = name.strip(" ,:")
    last = "".join(tokens(name)[-1:])
    short = known.LEGAL_FORMS if is_body else ("jr", "sr", "fco", "ma", "mª")
    if name.endswith(".") and last and (is_initial(last) or fold(last).rstrip(".") in short):
        return name.rstrip(".") + "."
    return name.rstrip(". …")


def _doubt_about(name: str) -> Doubt | None:
    said = plain_words(name)
    if len(said) > 1 and said[0] in ("los", "las", *known.MODALITIES) and "," not in name:
        return Doubt.SEVERAL
    return Doubt.REMARK if len(name_words(name)) > 7 or re.search(r"[:@]", name) else None
