"""Gathers tokens into the years that they name. Each pattern is of their kinds, which `vocabulary` lists."""

import re
from collections.abc import Callable

from archivo.dates import vocabulary as v
from archivo.dates.scanning import FAR_APART
from archivo.dates.vocabulary import Token

Tokens = list[Token]
# Given the tokens that matched, those that take their place, or None to leave them.
_Step = Callable[[Tokens], Tokens | None]

_JOINT = "[-/,&>T]{1,2}"
# A day, as in «14 y 15 de febrero».
_NO_DAY = "(?!(?:[-/,&>]n){0,6}[-/]?M)"
# No list of decades or centuries is longer, and so hostile text takes a bounded number of passes.
_MAX_PASSES = 12
_UNREADABLE = [Token(v.UNREADABLE)]


def kinds_of(tokens: Tokens) -> str:
    return "".join(token.kind for token in tokens)


def _span(first: int, last: int) -> Token:
    return Token(v.YEARS, first, last)


def _fraction(found: Tokens) -> Tokens:
    """«Primer y segundo tercio». A word such as «cuarto» may be the ordinal too."""
    parts = found[-1].first if found[-1].kind == v.FRACTION else 10
    places = [min(each.first or parts, parts) for each in found[:-1] if each.kind in "OHn"]
    return [Token(v.PART, (min(places) - 1) * 100 // parts + 1, max(places) * 100 // parts)]


def _century(token: Token, lowest: int = 11) -> Tokens | None:
    return [Token(v.CENTURY, token.first * 100 - 99, token.first * 100)] if lowest <= token.first <= 21 else None


def _last_is_century(found: Tokens) -> Tokens | None:
    return (century := _century(found[-1], 11 if found[0].kind == v.CENTURY else 15)) and [*found[:-1], *century]


def _first_is_century(found: Tokens) -> Tokens | None:
    return (century := _century(found[0])) and [*century, *found[1:]]


def _part_of(part: Token, century: Token) -> Tokens:
    return [_span(century.first - 1 + part.first, century.first - 1 + part.last)]


def _short_decade(found: Tokens) -> Tokens | None:
    kept = found[:-1] if found[0].kind == v.SHORT_DECADE else []
    return None if found[-1].first % 10 else [*kept, Token(v.SHORT_DECADE, found[-1].first)]


def _after_article(found: Tokens) -> Tokens | None:
    """«Los 40 ladrones» are no decade."""
    decade = None if found[0].first == v.ARTICLE else _short_decade(found[:2])
    return decade and [*decade, found[2]]


def _full_decades(found: Tokens) -> Tokens | None:
    """«Décadas de 1950 y 1960» ends in 1969, but «años 1950-1960» and «década 1950-1960» do not."""
    word, years = found[0].first, [each for each in found if each.kind == v.YEARS]
    if any(each.first % 10 or each.first != each.last for each in years):
        return None
    if len(years) > 1 and word != v.DECADES and (word != v.DECADE or years[-1].first - years[0].first == 10):
        return None
    return [_span(each.first, each.first + 9) if each.kind == v.YEARS else each for each in found[1:]]


def _decades_of_century(found: Tokens) -> Tokens:
    start = next(each.first - 1 for each in found if each.kind == v.CENTURY)
    rest = found[2:] if kinds_of(found[:2]) == "K," else found
    return [
        _span(start + each.first, start + each.first + 9) if each.kind == v.SHORT_DECADE else each
        for each in rest
        if each.kind != v.CENTURY
    ]


def _following_decade(found: Tokens) -> Tokens | None:
    """«1850s-60s»."""
    known, start = found[0], found[0].first // 100 * 100 + found[-1].first
    start += 100 * (start < known.first)
    return (
        [*found[:-1], _span(start, start + 9)] if known.last == known.first + 9 and start < known.first + 90 else None
    )


def _with_the_2000s(found: Tokens) -> Tokens | None:
    """«Años 90 y 2000»."""
    return [*found[:-1], _span(2000, 2009)] if found[-1] == _span(2000, 2000) else None


def _decade_of_the_1900s(found: Tokens) -> Tokens:
    return [_span(1900 + found[0].first, 1909 + found[0].first)] if found[0].first >= 20 else _UNREADABLE


def _shortened_year(found: Tokens) -> Tokens | None:
    """«1936-39», or «1987, 88 y 89». After a comma, a small number is more likely a day."""
    year, ending, is_range = found[0], found[-1].first, found[1].kind in "-/>T"
    if year.first != year.last or ending < 10:
        return None
    if ending > year.last % 100 and (is_range or ending > 31):
        return [*found[:-1], _span(later := year.last // 100 * 100 + ending, later)]
    return _UNREADABLE if ending > 12 and (is_range or ending > year.last % 100) else None


def _unless_backwards(found: Tokens) -> Tokens | None:
    return _UNREADABLE if found[0].first > found[-1].last else None


def _unless_file_number(found: Tokens) -> Tokens | None:
    """«1234/1987»."""
    return _UNREADABLE if abs(found[0].last - found[-1].first) > FAR_APART else None


_STEPS: list[tuple[str, _Step]] = [
    ("[YX][-/][YX]M?I(?=Y[-/][Yn])|[YX]M?I(?=[nM]{0,2}Y)", lambda found: []),
    # «Los años», «década de los», «primeros años del siglo», «mid-1950s» and «19th-century».
    ("DD", lambda found: [max(found)]),
    ("PD(?=[CR])|P-(?=[YdOR])|[OR]-(?=C)", lambda found: found[:1]),
    ("(?:O[-/,&>]){0,3}[OH]H|nH(?=[CR])|OD(?=[CR]|OC)", _fraction),
    ("H(?=[CR])", lambda found: [v.MIDDLE]),
    (f"P{_JOINT}P", lambda found: [Token(v.PART, min(found[0], found[-1]).first, max(found[0], found[-1]).last)]),
    ("C[RnO]", lambda found: _century(found[1])),
    ("[RnO]C", lambda found: _century(found[0])),
    ("Dn[wE]", _after_article),
    (f"Dn(?![wE]|D(?!n)){_NO_DAY}", _short_decade),
    (f"d(?:{_JOINT}P?)?n{_NO_DAY}", _short_decade),
    (f"K{_JOINT}P?R|K[-/&]n{_NO_DAY}|[Pd]R(?!w)", _last_is_century),
    (f"[RO]{_JOINT}P?K", _first_is_century),
    (f"DY(?:{_JOINT}Y){{0,9}}(?![-/]n)", _full_decades),
    ("dZ", lambda found: found[:1]),
    (f"d(?:(?:{_JOINT})?P?d){{0,9}},?K(?!,?P?d)|K,?P?d(?:{_JOINT}P?d){{0,9}}(?!K)", _decades_of_century),
    (f"d(?:(?:{_JOINT})?P?d){{0,9}}K", _decades_of_century),
    ("Y[-/>]P?d", _following_decade),
    ("d[,&]Y", _with_the_2000s),
    ("d", _decade_of_the_1900s),
    ("PK", lambda found: _part_of(*found)),
    ("K,?P(?![YnM])", lambda found: _part_of(found[-1], found[0])),
    ("K", lambda found: [_span(found[0].first, found[0].last)]),
    # A year of two figures may be of any century: «14-2-58», «3 de marzo del 14», «feb-05».
    ("(?<![YM])(?<!Y[-/,])n[-/][nR][-/]n(?![-/,&]?M)", lambda found: _UNREADABLE),
    ("(?<![YM])(?<!Y,)(?:n[-/]?M[-/]?|M[-/])n(?![-/,]?[YMn])", lambda found: _UNREADABLE),
    ("MY[-/>T]Mn$", lambda found: _UNREADABLE if found[-1].first > found[1].last % 100 else None),
    (f"Y{_JOINT}n(?![-/]Y){_NO_DAY}", _shortened_year),
    ("Y[Mn]{0,3}[->T][MnP]{0,3}Y", _unless_backwards),
    ("Y[/w]?Y", _unless_file_number),
]
_COMPILED = [(re.compile(f"(?=({pattern}))"), step) for pattern, step in _STEPS]


def gathered(tokens: Tokens) -> Tokens:
    kinds = kinds_of(tokens)
    for pattern, step in _COMPILED:
        for _pass in range(_MAX_PASSES):
            if (changed := _applied(pattern, step, tokens, kinds)) is None:
                break
            tokens, kinds = changed, kinds_of(changed)
    return tokens


def _applied(pattern: re.Pattern[str], step: _Step, tokens: Tokens, kinds: str) -> Tokens | None:
    """None if nothing changes. Matches may overlap until one is taken."""
    result: Tokens = []
    done = 0
    for found in pattern.finditer(kinds):
        start, end = found.span(1)
        if start >= done and (replacement := step(tokens[start:end])) is not None:
            result += [*tokens[done:start], *replacement]
            done = end
    return [*result, *tokens[done:]] if done else None
