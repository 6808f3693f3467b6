"""Finds where one name of a credit ends and the next starts."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from carnaval.core.text import fold
from entidades.credits import vocabulary as known
from entidades.credits.forms import outline
from entidades.credits.single import (
    ASIDE,
    Credit,
    Doubt,
    Sort,
    bare,
    body_sort,
    is_full_name,
    is_given,
    is_life,
    is_role,
    is_surname,
    masked,
    name_words,
    nobody,
    phrase,
    plain_words,
    read_one,
    starts_with_article,
)
from entidades.given_names import FULL_FORMS
from entidades.names import is_initial, split, tokens

# No list of names is longer, and no name.
_LONGEST = 2000
_LABEL = r"(?i:(?:letras?|m[uú]sica|direcci[oó]n)(?: y \w+)?(?::| de ))"
# These always part names. A slash does not in «s/n», «c/» or «1950/51».
_SLASH = r"(?<![\d/:])(?<!\b\w)/|/(?= )|(?<=[^\W\d])/(?=[^\W\d]{3}|\w\.)"
_WITH = (
    r"(?i:(?:y )?(?:(?:con|en) (?:la )?(?:colaboraci[oó]n|participaci[oó]n|ayuda)(?: especial)?(?: del?| con|:)"
    r"|junto (?:al?|con)|feat\.?|ft\.|featuring)) "
)
# Omeka parts values with «^^», and DSpace with «||».
_BAR = re.compile(rf"[|;•]+|\^\^| \+ | y/o |{_SLASH}|[.,] (?={_LABEL})|(?:^|[.,]? ){_WITH}")
# «Ana Gil (con Eva Sol)».
_WITH_ASIDE = re.compile(rf"[(\[]({_WITH}|con (?=[A-ZÁÉÍÓÚ]))([^()\[\]]{{1,200}})[)\]]")
_JOINT = re.compile(
    r",? (?:y|e|Y|and|AND|&) (?:con )?| E (?=H?[IÍ])"
    r"|,? (?:con|CON) (?=[A-ZÁÉÍÓÚ_]|(?:el|la) [A-ZÁÉÍÓÚ]|la agrup|el grupo)"
    r"| (?=et al\b)|, ?| [-–—] "
)
_WEAK_JOINT = re.compile(r"(?<=[^\W\d]{2})-|(?<=[^\W\d]{3})\. ?")


@dataclass
class _Piece:
    # What parts it from the piece before.
    joint: str
    text: str
    doubt: Doubt | None = None
    # It has taken the comma of «Apellidos, Nombre».
    is_turned: bool = False

    @property
    def follows_comma(self) -> bool:
        return self.joint.strip() == ","

    @property
    def follows_dash(self) -> bool:
        return self.joint.strip() in ("-", "–", "—")

    @property
    def has_nickname(self) -> bool:
        return bool(read_one(self.text).nickname)

    def take(self, other: "_Piece", doubt: Doubt | None = None) -> None:
        self.text += other.joint + other.text
        self.doubt = self.doubt or doubt


def read_credits(text: str) -> tuple[Credit, ...]:
    """At least one."""
    return _read(text) if len(text) <= _LONGEST else (Credit(text, text),)


def is_ditto(text: str) -> bool:
    """«Ídem», and nothing else."""
    return [each.sort for each in read_credits(text)] == [Sort.SAME]


def _is_plain(text: str) -> bool:
    """Most credits are a given name and surnames, with nothing to look for in them."""
    said = fold(text).split(" ")
    is_name = 1 < len(said) < 6 and said[0] in known.GIVEN_NAMES and all(map(str.isalpha, said))
    return is_name and known.TELLING.isdisjoint(said)


@lru_cache(maxsize=2**14)
def _read(text: str) -> tuple[Credit, ...]:
    text = " ".join(text.split())
    if _is_plain(text):
        return (Credit(text, text),)
    if found := nobody(text):
        return (found,)
    if ASIDE.fullmatch(text) and text[0] in "([":
        return _read(text[1:-1])
    if "://" in text and " " not in text:
        return (Credit(text, text, doubt=Doubt.REMARK),)
    parts = (piece.text for piece in _cut(_WITH_ASIDE.sub(r"; \2;", text), _BAR))
    credits = [credit for part in parts for credit in _listed(part)] or [Credit(text, sort=Sort.UNKNOWN)]
    return (replace(credits[0], text=text),) if len(credits) == 1 else tuple(credits)


def apart_by_lines(text: str) -> list[str]:
    """A line that only goes on with the one before stays with it."""
    lines = [line for each in text.split("\n") if (line := " ".join(each.split()))]
    found: list[list[str]] = []
    for line in lines:
        if found and _goes_on(found[-1][-1][-_LONGEST:], line[:_LONGEST], is_only_break=len(lines) == 2):
            found[-1].append(line)
        else:
            found.append([line])
    return [" ".join(each) for each in found]


def _goes_on(before: str, line: str, *, is_only_break: bool) -> bool:
    last, first = fold(before.split()[-1]), line.split()[0]
    if before.endswith((",", ":", "/", "&", "-")) or last in (*known.PARTICLES, "y", "e") or ASIDE.fullmatch(line):
        return True
    if first in (*known.PARTICLES, "y", "e", "el") and not nobody(line):
        return True
    is_rest = not (is_given(first) or starts_with_article(line) or "," in line)
    return is_rest and (_is_given_only(before) or (is_only_break and " " in before and " " not in line))


def _cut(text: str, pattern: re.Pattern[str]) -> list[_Piece]:
    pieces, start, joint = [], 0, ""
    for found in pattern.finditer(masked(text)):
        pieces.append(_Piece(joint, text[start : found.start()].strip()))
        start, joint = found.end(), text[found.start() : found.end()]
    return [each for each in (*pieces, _Piece(joint, text[start:].strip())) if each.text]


def _listed(text: str) -> list[Credit]:
    if named := _named_siblings(text):
        return _listed(named)
    pieces = [each for piece in _cut(text, _JOINT) for each in _if_run_together(piece)]
    for step in (_with_tails, _with_nicknames, _with_surnames, _with_given_names):
        pieces = step(pieces) if len(pieces) > 1 else pieces
    credits = [(credit := read_one(each.text), each.doubt or credit.doubt) for each in pieces]
    return _with_turned_surnames(_with_shared_surnames([replace(credit, doubt=doubt) for credit, doubt in credits]))


def _if_run_together(piece: _Piece) -> list[_Piece]:
    """«Ana Gil-Eva Sol» and «Ana Gil. Eva Sol», but not «Ana Gil-Sol Paz»."""
    parts = _cut(piece.text, _WEAK_JOINT) if "-" in piece.text or "." in piece.text else []
    if len(parts) < 2 or not all(is_full_name(each.text) and _starts_as_given(each.text) for each in parts):
        return [piece]
    return [_Piece(each.joint or piece.joint, each.text, Doubt.CUT) for each in parts]


def _named_siblings(text: str) -> str:
    """«Hermanos Gil (Manuel y Paco)» and «Hnos. Manuel y Paco Gil» are «Manuel y Paco Gil»."""
    found = re.fullmatch(r"(?i:l[oa]s )?(\w+)\.? ([^():]+)(?:\(([^()]+)\)|: (.+))?\.?", text)
    if not found or fold(found[1]) not in known.SIBLINGS:
        return ""
    given = found[3] or found[4]
    pieces = _cut(given or found[2], _JOINT)
    if len(pieces) < 2 or not _is_given_only(pieces[0].text):
        return ""
    return f"{given} {found[2].strip()}" if given else found[2]


def _with_tails(pieces: list[_Piece]) -> list[_Piece]:
    """What says more of the name before it: its dates, its role, its nickname, or the rest of a body's name."""
    # With more dashes, and nothing else between the names, they are a list.
    has_nicknames = len(pieces) == 2 or not all(each.follows_dash for each in pieces[1:])
    found = pieces[:1]
    for piece in pieces[1:]:
        last, text = found[-1], piece.text
        said = phrase(text)
        is_label = is_role(last.text) and not piece.follows_comma
        is_aside = not bare(text).strip(". ") and (piece.follows_comma or piece.follows_dash) and len(pieces) == 2
        is_tail = is_life(text) or is_role(text) or said in known.GENERATIONS or said.startswith("alias ")
        is_nickname = piece.follows_dash and not (is_full_name(last.text) and is_full_name(text)) and has_nicknames
        if is_label or is_aside or is_tail or is_nickname or said in known.LEGAL_FORMS or _is_of_body(last, piece):
            last.take(piece)
        else:
            found.append(piece)
    return found


def _with_nicknames(pieces: list[_Piece]) -> list[_Piece]:
    """One that a comma parts from a whole name, as a list would: «Nicolás Varela Ríos, El Erizo»."""
    found = pieces[:1]
    for position, piece in enumerate(pieces[1:], start=2):
        last, is_enclosed = found[-1], all(each.joint.startswith(",") for each in pieces[position : position + 1])
        is_beside = piece.follows_comma and is_enclosed and is_full_name(last.text) and not last.has_nickname
        if is_beside and _is_nickname(piece.text, last.text, is_last=position == len(pieces)):
            last.take(_Piece(" ", f"«{piece.text.rstrip('.')}»"), Doubt.CUT)
        else:
            found.append(piece)
    return found


def _is_nickname(text: str, name: str, *, is_last: bool) -> bool:
    if nobody(text) or body_sort(text) or text != bare(text):
        return False
    if starts_with_article(text):
        return is_last or text[0].islower()
    own, whole = outline(text), outline(name)
    if own and whole:
        # «Francisco Gil Sol, Paco Gil».
        return fold(text.split()[0]) in FULL_FORMS and own.may_be(whole)
    is_whole = whole is not None and len(whole.surnames) > 1 and _starts_as_given(name)
    return is_whole and is_last and " " not in text and not is_given(text)


def _is_of_body(last: _Piece, piece: _Piece) -> bool:
    sort, own = body_sort(last.text), body_sort(piece.text)
    if sort and own:
        return False
    if own:
        # «Barnes & Noble Inc.»
        is_partner = len(name_words(last.text)) == 1 and piece.joint.strip() in ("&", "and")
        return is_partner and not nobody(last.text)
    is_closed = plain_words(last.text)[-1:] in (["inc"], ["co"], ["ltd"]) or sort is Sort.FAMILY
    return bool(sort) and not (
        is_full_name(piece.text) or nobody(piece.text) or (is_closed and not piece.follows_comma)
    )


def _with_surnames(pieces: list[_Piece]) -> list[_Piece]:
    """The «y» of «Ortega y Lasso»."""
    found = pieces[:1]
    for position, piece in enumerate(pieces[1:], start=1):
        last, following = found[-1], pieces[position + 1 : position + 2]
        before, own = name_words(last.text), name_words(piece.text.partition(",")[0])
        is_link = piece.joint.lower() in (" y ", " e ") and before and not (nobody(last.text) or nobody(piece.text))
        if not is_link or len(own) != 1 or (starts_with_article(piece.text) and piece.text[0].isupper()):
            found.append(piece)
        elif following and following[0].follows_comma and _is_turned_pair(last, following[0], len(pieces)):
            last.take(piece)
        elif is_surname(own[0]) and not last.follows_comma and not split(bare(last.text)).apellido2:
            last.take(piece, None if phrase(own[0]) in known.SURNAMES_AFTER_Y else Doubt.CUT)
        else:
            piece.doubt = None if is_given(own[0]) or last.follows_comma else Doubt.CUT
            found.append(piece)
    return found


def _is_turned_pair(first: _Piece, given: _Piece, count: int) -> bool:
    """Whether «first y …, given» is one person."""
    if first.follows_comma and _is_given_only(first.text):
        return False
    is_given_name = _is_given_only(given.text) or (count == 3 and len(name_words(_head(given.text))) == 1)
    return is_given_name and not _starts_as_given(first.text)


def _with_given_names(pieces: list[_Piece]) -> list[_Piece]:
    """The comma of «Apellidos, Nombre»."""
    commas = [each.follows_comma for each in pieces[1:]]
    # «Gil, Ana», or «Gil, Ana y Sol, Eva».
    is_in_pairs = len(pieces) % 2 == 0 and all(commas[::2]) and not any(commas[1::2])
    found = pieces[:1]
    for piece in pieces[1:]:
        last = found[-1]
        if not piece.follows_comma or last.is_turned or body_sort(piece.text) or _is_no_name(last, piece):
            found.append(piece)
            continue
        if is_in_pairs:
            is_one, doubt = _pair(last.text, _head(piece.text))
        else:
            is_one, doubt = _is_given_only(piece.text) and not _starts_as_given(last.text), None
            if all(commas) and len(name_words(last.text)) == len(name_words(piece.text)) == 1 and not is_one:
                doubt = Doubt.CUT
            is_one = is_one and not (_is_given_only(last.text) and len(pieces) == 3 and not commas[-1])
        if is_one:
            last.take(piece, doubt)
            last.is_turned = True
        else:
            piece.doubt = piece.doubt or doubt
            found.append(piece)
    return found


def _is_no_name(last: _Piece, piece: _Piece) -> bool:
    # «Gil, N.» has an initial, and not «N/A».
    is_initials = all(map(is_initial, tokens(piece.text)))
    # «Igual, Ana» has a surname.
    is_surnamed = phrase(last.text) in ("igual", "same") and _is_given_only(piece.text)
    return bool((nobody(last.text) and not is_surnamed) or (nobody(piece.text) and not is_initials))


def _pair(first: str, second: str) -> tuple[bool, Doubt | None]:
    """Whether two texts with a comma between them are one person."""
    before, after = name_words(first), name_words(second)
    is_natural = len(before) > 1 and _starts_as_given(first) and "y" not in before
    if not (before and after):
        return True, None
    if starts_with_article(second):
        return False, Doubt.CUT
    if _is_given_only(second):
        # «Juan Pérez, Manolo» and «Lola Arcos, Toni Martín».
        if is_natural and len(after) > 1 and fold(after[-1]) in known.EITHER:
            return False, Doubt.CUT
        return True, Doubt.CUT if is_natural else None
    if len(after) == 1:
        return not is_natural, Doubt.CUT if is_natural else None
    if len(before) == 1:
        is_surnamed = is_given(after[0]) and is_surname(after[-1])
        return not (is_surnamed or starts_with_article(first)), Doubt.CUT if is_surnamed else None
    if is_natural or (is_given(before[0]) and is_full_name(second)):
        return False, None if is_given(after[0]) or is_surname(after[-1]) else Doubt.CUT
    # «Arcos Vela, Yurena María».
    return (True, None) if is_given(after[-1]) and not is_surname(after[-1]) else (False, Doubt.CUT)


def _head(text: str) -> str:
    """Without the tails that it has taken."""
    text = bare(text)
    return re.split(r",| [-–—] | (?=\d)|(?<!\bde) (?:el|la|alias) ", text, maxsplit=1)[0]


def _is_given_only(text: str) -> bool:
    said = name_words(_head(text))
    return bool(said) and all(is_given(word) or fold(word) == "dios" for word in said)


def _starts_as_given(text: str) -> bool:
    """And not as surnames might: «Martín Gil»."""
    said = name_words(text)
    return bool(said) and is_given(said[0]) and fold(said[0]) not in known.EITHER


def _with_shared_surnames(credits: list[Credit]) -> list[Credit]:
    """«Manuel y Paco Gil Sol»."""
    found, surnames = [], ""
    for credit in reversed(credits):
        is_person = credit.sort is Sort.PERSON and "," not in credit.name
        if is_person and surnames and _lacks_surnames(credit.name) and not credit.nickname:
            name = f"{credit.name} {surnames}"
            credit = replace(credit, text=name, name=name, doubt=Doubt.SHARED_SURNAMES)
        elif is_person and is_full_name(credit.name):
            parts = split(credit.name)
            surnames = f"{parts.apellido1} {parts.apellido2}".strip()
        else:
            surnames = ""
        found.append(credit)
    return found[::-1]


def _with_turned_surnames(credits: list[Credit]) -> list[Credit]:
    """«Gil Sol, Manuel y Paco»."""
    found = credits[:1]
    for credit in credits[1:]:
        surnames, comma, _given = found[-1].name.partition(",")
        is_person = credit.sort is found[-1].sort is Sort.PERSON
        if comma and is_person and "," not in credit.name and _lacks_surnames(credit.name):
            credit = replace(credit, text=f"{surnames}, {credit.text}", name=f"{surnames}, {credit.name}")
            credit = replace(credit, doubt=Doubt.SHARED_SURNAMES)
        found.append(credit)
    return found


def _lacks_surnames(name: str) -> bool:
    said = name_words(name)
    return _is_given_only(name) and not (len(said) > 1 and fold(said[-1]) in known.EITHER)
