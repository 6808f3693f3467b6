"""«¿Quiso decir…?». It only ever proposes words of records that the user may see."""

from collections.abc import Iterator
from string import ascii_lowercase

from rapidfuzz import process
from rapidfuzz.distance import OSA

from carnaval.core.db.sql import rows_of
from consulta.search import counts
from consulta.search.matching import Matcher
from consulta.search.syntax import Word
from consulta.search.tsquery import all_of, lexeme, matches
from consulta.words import plain

_MAX_CORRECTED = 3
_MAX_CANDIDATES = 100
# Past this many records, one word is as likely as another.
_COMMON = 1000
_SHORTEST, _SHORTEST_FOR_TWO_SLIPS = 3, 6


def correction(matcher: Matcher, private: bool) -> str | None:
    """The query, with each word that no record has changed for the likeliest one that some record has."""
    typed = [word for word in matcher.content if not word.is_prefix]
    uses = counts.up_to(1, [matches(matcher.query(word, "")) for word in typed], private)
    unknown = [word for word, count in zip(typed, uses, strict=True) if not count]
    known = [matcher.query(word) for word in typed if word not in unknown] if matcher.is_plain else []
    text = matcher.text
    if len(unknown) > _MAX_CORRECTED:
        return None
    for word in reversed(unknown):
        if better := _likeliest(word, known, private):
            start, end = word.span
            text = text[:start] + (better.capitalize() if text[start].isupper() else better) + text[end:]
            known += [lexeme(better)] * matcher.is_plain
    return text if text != matcher.text else None


def _likeliest(word: Word, beside: list[str], private: bool) -> str | None:
    key = plain(word.text)
    if len(key) < _SHORTEST or not key.isalpha():
        return None
    for candidates in _by_likeness(key):
        uses = counts.up_to(_COMMON, [matches(all_of([lexeme(each), *beside])) for each in candidates], private)
        if any(uses):
            return candidates[uses.index(max(uses))]
    return None


def _by_likeness(key: str) -> Iterator[list[str]]:
    yield sorted(word for word, _key in _words("clave = ANY(%s)", list(set(_one_slip_from(key)))))
    if len(key) >= _SHORTEST_FOR_TWO_SLIPS:
        # Two slips may be anywhere, as long as the word starts or ends right.
        near = _words(
            "length(clave) BETWEEN %s AND %s AND (clave LIKE %s OR clave LIKE %s)",
            len(key) - 2,
            len(key) + 2,
            key[:2] + "%",
            "%" + key[-3:],
        )
        found = process.extract(key, dict(near), scorer=OSA.distance, score_cutoff=2, limit=None)
        yield sorted(word for _key, _distance, word in found)[:_MAX_CANDIDATES]


def _one_slip_from(key: str) -> Iterator[str]:
    for at in range(len(key) + 1):
        head, tail = key[:at], key[at:]
        yield head + tail[1:]
        yield head + tail[1:2] + tail[:1] + tail[2:]
        for letter in (*ascii_lowercase, "ll", "qu"):
            yield from (head + letter + tail, head + letter + tail[1:])
        # The two sounds that one letter also spells.
        yield from (head + letter + tail[2:] for letter in {"ll": "y", "qu": "kc"}.get(tail[:2], ""))


def _words(condition: str, *parameters: object) -> list[tuple[str, str]]:
    return rows_of(f"SELECT DISTINCT palabra, clave FROM consulta_palabra WHERE {condition}", *parameters)
