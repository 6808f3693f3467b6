"""Picks the stretch of a record that best shows why it was found, and marks the words in it."""

import unicodedata
from bisect import bisect
from collections.abc import Iterator
from functools import cached_property
from html import escape
from itertools import islice

from django.utils.safestring import SafeString

from consulta import words
from consulta.search.matching import Matcher, is_optional
from consulta.search.records import Shown

# In characters.
_LENGTH, _LEAD = 180, 45
_MAX_PER_FORM = 100

# Where a word starts and ends, and which of the query's it is.
_Mark = tuple[int, int, int]


class Highlighter:
    def __init__(self, matcher: Matcher) -> None:
        wanted = [*matcher.content, *(word for word in matcher.added if not is_optional(word))]
        self._wanted = {(form, word.is_prefix): n for n, word in enumerate(wanted) for form in matcher.forms.of(word)}
        others = (word for word in matcher.words if word not in matcher.content)
        self._articles = {(form, False): -1 for word in others for form in matcher.forms.of(word)}

    def may_mark(self, text: str) -> bool:
        lowered = words.lowered(unicodedata.normalize("NFC", text))
        return any(form in lowered for form, _is_prefix in self._wanted)

    def marked(self, text: str, length: int | None = None) -> tuple[int, SafeString]:
        """How many different words of the query it shows, and all the text or its best passage of that length."""
        text = unicodedata.normalize("NFC", text[: words.MAX_TEXT_LENGTH]).strip()
        lowered = words.lowered(text)
        marks = _marks(lowered, self._wanted)
        if marks and self._articles:
            marks = _with_neighbours(marks, _marks(lowered, self._articles))
        start, end = (0, len(text)) if length is None or len(text) <= length else _window(text, marks, length)
        shown = [mark for mark in marks if start <= mark[0] and mark[1] <= end]
        return len({number for _start, _end, number in shown if number >= 0}), _html(text, start, end, shown)


class Hit:
    def __init__(self, shown: Shown, highlighter: Highlighter) -> None:
        self.shown, self._highlighter = shown, highlighter

    @property
    def heading(self) -> SafeString:
        return self._highlighter.marked(self.shown.etiqueta)[1]

    @property
    def byline(self) -> SafeString:
        return self._highlighter.marked(self.shown.contexto)[1]

    @cached_property
    def passage(self) -> SafeString:
        """From the text, the authors, the themes or the other names. With no word in any, the first one's start."""
        shown = self.shown
        other_names = "\n".join(name for name in shown.nombres.split("\n") if name not in shown.etiqueta)
        texts = list(filter(None, [shown.texto, shown.firmas, shown.materias, other_names]))
        # Most words are only in the first, which is long: it is marked unasked, and the rest are asked together.
        likely = texts if self._highlighter.may_mark("\n".join(texts[1:])) else texts[:1]
        found = [self._highlighter.marked(text, _LENGTH) for text in likely]
        return max(found, key=lambda each: each[0], default=(0, SafeString()))[1]

    @property
    def fragment(self) -> SafeString:
        """For a client that marks neither the label nor the context."""
        if "<mark>" in self.passage:
            return self.passage
        return next((each for each in (self.heading, self.byline) if "<mark>" in each), self.passage)


def _marks(lowered: str, forms: dict[tuple[str, bool], int]) -> list[_Mark]:
    found = {
        start: (start, end, number)
        for (form, is_prefix), number in forms.items()
        if form in lowered
        for start, end in islice(_places(lowered, form, is_prefix), _MAX_PER_FORM)
    }
    return sorted(found.values())


def _places(lowered: str, form: str, is_prefix: bool) -> Iterator[tuple[int, int]]:
    start = -1
    while (start := lowered.find(form, start + 1)) >= 0:
        if not words.is_letter(lowered, start - 1):
            end = words.end_of_word(lowered, start)
            if is_prefix or end == start + len(form):
                yield start, end


def _with_neighbours(marks: list[_Mark], articles: list[_Mark]) -> list[_Mark]:
    """An article is marked only where it touches a marked word."""
    runs: list[list[_Mark]] = []
    for mark in sorted({mark[0]: mark for mark in (*articles, *marks)}.values()):
        if runs and mark[0] - runs[-1][-1][1] <= 2:
            runs[-1].append(mark)
        else:
            runs.append([mark])
    return [mark for run in runs if any(number >= 0 for _start, _end, number in run) for mark in run]


def _window(text: str, marks: list[_Mark], length: int) -> tuple[int, int]:
    """It starts with a verse if one starts nearby, and cuts no word."""

    def worth(at: int) -> tuple[int, int]:
        """Different words in view, and then in the first stretch of it."""
        ends = (bisect(marks, (marks[at][0] + reach,)) for reach in (length - _LEAD, _LEAD))
        in_view, at_once = (len({mark[2] for mark in marks[at:end]}) for end in ends)
        return in_view, at_once

    # Every place shows as much of a single word.
    best = max(range(len(marks)), key=worth) if len({mark[2] for mark in marks}) > 1 else 0
    anchor = marks[best][0] if marks else 0
    earliest = max(anchor - _LEAD, 0)
    start = text.rfind("\n", earliest, anchor) + 1 or (earliest and (text.find(" ", earliest, anchor) + 1 or anchor))
    if (end := start + length) >= len(text):
        return start, len(text)
    cut = max(text.rfind(" ", anchor, end), text.rfind("\n", anchor, end))
    return start, cut if cut > 0 else end


def _html(text: str, position: int, stop: int, marks: list[_Mark]) -> SafeString:
    parts = ["… " if position else ""]
    for start, end, _number in marks:
        parts += [escape(text[position:start]), "<mark>", escape(text[start:end]), "</mark>"]
        position = end
    parts += [escape(text[position:stop].rstrip()), " …" if stop < len(text) else ""]
    verses = (" ".join(verse.split()) for verse in "".join(parts).split("\n"))
    return SafeString(" / ".join(filter(None, verses)))
