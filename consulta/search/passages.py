"""Picks the stretch of a record that best shows why it was found, and marks the words in it."""

from bisect import bisect
from html import escape

from django.utils.functional import cached_property
from django.utils.safestring import SafeString

from consulta import words
from consulta.search.matching import Matcher
from consulta.search.records import Shown

# In characters.
_LENGTH, _LEAD = 180, 45
_MAX_PER_FORM = 100

# Where a word starts and ends, and which of the query's it is.
_Mark = tuple[int, int, int]


class Highlighter:
    def __init__(self, matcher: Matcher) -> None:
        wanted = matcher.highlighted()
        self._wanted = {(form, word.is_prefix): n for n, word in enumerate(wanted) for form in matcher.forms.of(word)}
        others = (word for word in matcher.words if word not in matcher.content)
        self._articles = {(form, False): -1 for word in others for form in matcher.forms.of(word)}
        # The most different words that a passage can show.
        self.most = len(set(self._wanted.values()))

    def may_mark(self, text: str) -> bool:
        lowered = words.composed_and_lowered(text)[1]
        return any(form in lowered for form, _is_prefix in self._wanted)

    def marked(self, text: str, length: int | None = None) -> tuple[int, SafeString]:
        """How many different words of the query it shows, and all the text or its best passage of that length."""
        text, lowered = words.composed_and_lowered(text[: words.MAX_TEXT_LENGTH].strip())
        # Every place shows as much of a single word, so the first will do.
        marks = _marks(lowered, self._wanted, length if self.most == 1 and not self._articles else None)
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
        shown, most = self.shown, self._highlighter.most
        best = self._highlighter.marked(shown.texto, _LENGTH) if shown.texto else (-1, SafeString())
        if best[0] >= most:
            return best[1]
        other_names = (name for name in shown.nombres.split("\n") if name not in shown.etiqueta)
        for text in (shown.firmas, shown.materias, "\n".join(other_names)):
            if text and best[0] < most:
                found = self._highlighter.marked(text, _LENGTH)
                best = found if found[0] > best[0] else best
        return best[1]

    @property
    def fragment(self) -> SafeString:
        """For a client that marks neither the label nor the context."""
        if "<mark>" in (passage := self.passage):
            return passage
        if "<mark>" in (heading := self.heading):
            return heading
        return byline if "<mark>" in (byline := self.byline) else passage


def _marks(lowered: str, forms: dict[tuple[str, bool], int], reach: int | None = None) -> list[_Mark]:
    """With a `reach`, only those that start within it of their form's first."""
    found = {}
    for (form, is_prefix), number in forms.items():
        start, last, left = -1, len(lowered), _MAX_PER_FORM
        while left and 0 <= (start := lowered.find(form, start + 1)) <= last:
            end = words.end_of_word(lowered, start)
            if (is_prefix or end == start + len(form)) and not words.is_letter(lowered, start - 1):
                found[start], left = (start, end, number), left - 1
                last = min(last, start + reach) if reach else last
    return sorted(found.values())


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
    best = 0
    if len(marks) > 1 and len({mark[2] for mark in marks}) > 1:
        best = max(range(len(marks)), key=lambda at: _worth(marks, at, length))
    anchor = marks[best][0] if marks else 0
    earliest = max(anchor - _LEAD, 0)
    start = text.rfind("\n", earliest, anchor) + 1 or (earliest and (text.find(" ", earliest, anchor) + 1 or anchor))
    if (end := start + length) >= len(text):
        return start, len(text)
    cut = max(text.rfind(" ", anchor, end), text.rfind("\n", anchor, end))
    return start, cut if cut > 0 else end


def _worth(marks: list[_Mark], at: int, length: int) -> tuple[int, int]:
    """Different words in view, and then in the first stretch of it."""
    ends = (bisect(marks, (marks[at][0] + reach,)) for reach in (length - _LEAD, _LEAD))
    in_view, at_once = (len({mark[2] for mark in marks[at:end]}) for end in ends)
    return in_view, at_once


def _html(text: str, position: int, stop: int, marks: list[_Mark]) -> SafeString:
    parts = ["… " if position else ""]
    for start, end, _number in marks:
        parts += [escape(text[position:start]), "<mark>", escape(text[start:end]), "</mark>"]
        position = end
    parts += [escape(text[position:stop].rstrip()), " …" if stop < len(text) else ""]
    return SafeString(_in_one_line("".join(parts)))


def _in_one_line(verses: str) -> str:
    line = verses.replace("\n", " / ")
    # Only spaces are both blank and printable.
    if line.isprintable() and "  " not in f" {line} ":
        return line
    return " / ".join(filter(None, (" ".join(verse.split()) for verse in verses.split("\n"))))
