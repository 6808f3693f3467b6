"""Picks the stretch of a record that best shows why it was found, and marks the words in it."""

import re
import unicodedata
from collections.abc import Iterable

from django.utils.html import escape
from django.utils.safestring import SafeString

from consulta.search.matching import Matcher, is_optional
from consulta.words import placed_words

_LENGTH = 30
_LEAD = 7


class Highlighter:
    def __init__(self, matcher: Matcher) -> None:
        # Each form, with the number of the word that it is a form of.
        self._whole: dict[str, int] = {}
        self._beginnings: dict[str, int] = {}
        wanted = [*matcher.content, *(word for word in matcher.added if not is_optional(word))]
        for number, word in reversed(list(enumerate(wanted))):
            (self._beginnings if word.is_prefix else self._whole).update(dict.fromkeys(matcher.forms.of(word), number))
        self._linking = {form for word in matcher.words for form in matcher.forms.of(word)}

    def whole(self, text: str) -> SafeString:
        return self._best(text, len(text))[1]

    def passage(self, texts: Iterable[str | None]) -> tuple[bool, SafeString]:
        """Whether any text has a wanted word, and a passage of the one with most. With none, the first one's start."""
        found = [self._best(text, _LENGTH) for text in texts if text]
        count, passage = max(found, key=lambda each: each[0], default=(0, SafeString()))
        return bool(count), passage

    def _best(self, text: str, length: int) -> tuple[int, SafeString]:
        text = unicodedata.normalize("NFC", text).strip()
        placed = list(placed_words(text))
        hits = {at: number for at, (word, _s, _e) in enumerate(placed) if (number := self._number(word)) is not None}

        def worth(start: int) -> tuple[int, int]:
            within = [hits[at] for at in range(start, min(start + length - _LEAD, len(placed))) if at in hits]
            return len(set(within)), len(self._linked({start}, placed))

        anchor = max(list(hits)[:200], key=worth, default=0)
        first = 0 if len(placed) <= length else _verse_start(text, placed, anchor)
        shown = range(first, min(first + length, len(placed)))
        marked = self._linked({at for at in shown if at in hits}, placed)
        return worth(anchor)[0], _html(text, placed, shown, marked)

    def _number(self, word: str) -> int | None:
        if word in self._whole or not self._beginnings:
            return self._whole.get(word)
        return next((number for start, number in self._beginnings.items() if word.startswith(start)), None)

    def _linked(self, marked: set[int], placed: list[tuple[str, int, int]]) -> set[int]:
        """An article is marked only where it touches a marked word."""
        found = set(marked)
        for start in marked:
            for step in (-1, 1):
                at = start + step
                while 0 <= at < len(placed) and at not in found and placed[at][0] in self._linking:
                    found.add(at)
                    at += step
        return found


def _verse_start(text: str, placed: list[tuple[str, int, int]], anchor: int) -> int:
    earliest = max(anchor - _LEAD, 0)
    starts = (at for at in range(anchor, earliest, -1) if "\n" in text[placed[at - 1][2] : placed[at][1]])
    return next(starts, earliest)


def _html(text: str, placed: list[tuple[str, int, int]], shown: range, marked: set[int]) -> SafeString:
    is_cut_before, is_cut_after = shown.start > 0, shown.stop < len(placed)
    position = placed[shown.start][1] if is_cut_before else 0
    parts = ["… " * is_cut_before]
    for at in sorted(marked.intersection(shown)):
        _word, start, end = placed[at]
        parts += [escape(text[position:start]), f"<mark>{escape(text[start:end])}</mark>"]
        position = end
    parts.append(
        escape(text[position : placed[shown[-1]][2]]) + " …" if is_cut_after else escape(text[position:][:2000])
    )
    return SafeString(re.sub(r" ?\n[\n ]*", " / ", re.sub(r"[^\S\n]+", " ", "".join(parts))))
