"""Turns a date into tokens.

What depends on its exact spelling is rewritten first, as kinds of token: they are capitals, which folded text lacks.
"""

import re
from collections.abc import Callable, Iterator

from django.utils import timezone

from archivo.dates import vocabulary as v
from archivo.dates.vocabulary import Token
from carnaval.core.text.days import ROMAN_MONTHS, TIME_OF_DAY

EARLIEST = 1000
# Years further apart than this are seldom of one document.
FAR_APART = 300
_FIRST_DEPOSIT = 58
_ROMANS = {"i": 1, "v": 5, "x": 10, "l": 50, "c": 100, "d": 500, "m": 1000}
_WELL_FORMED = re.compile(r"m{0,2}(?:cm|cd|d?c{0,4})(?:xc|xl|l?x{0,4})(?:ix|iv|v?i{0,4})")
_NUMBER_WORDS = {**v.UNITS, **v.TEENS, **v.TENS, **v.HUNDREDS}
_COMPOUND = rf"(?:{'|'.join(v.TENS)}) y (?:{'|'.join(v.UNITS)})"
_SMALL, _ROMAN_MONTH = r"(?:[0-2]?\d|3[01])", "|".join(ROMAN_MONTHS)
_DEPOSIT = r"\b(?:d\.? ?l|dep(?:osito?|\.)? ?legal|diposit legal)\b[.:]{0,2} ?"
_SERIAL = r"(\d{1,2}\.\d{3}|\d{1,6})"
_ABOUT = re.compile(r"\b(?:h|c|c?ca|circa|hacia|cap a|aprox\w*|approx\w*|about|around|vers)\b[. \[(]{0,3}$")
# Of ISO's «2003-10/2004-05», whose ends are months. The first may be rewritten already.
_INTERVAL_START = re.compile(r"\d{4}(?:-\d\d| M )?/$")

_Rewrite = Callable[[re.Match[str]], str] | str


def latest_year() -> int:
    """The end of this century, which "siglo XXI" reaches."""
    return (timezone.localdate().year // 100 + 1) * 100


def _roman(text: str) -> int:
    values = [_ROMANS[letter] for letter in text] if _WELL_FORMED.fullmatch(text) else []
    return sum(
        -value if value < following else value for value, following in zip(values, [*values[1:], 0], strict=False)
    )


def _roman_year(found: re.Match[str]) -> str:
    letters = re.sub(r"\W", "", found[0])
    return str(year) if len(letters) > 2 and 1400 <= (year := _roman(letters)) <= latest_year() else found[0]


def _spelt(found: re.Match[str]) -> str:
    words = found[0].split()
    thousands = 2000 if found[0].startswith("dos mil") else 1000 * ("mil" in words)
    return str(thousands + sum(_NUMBER_WORDS.get(word, 0) for word in words[thousands // 1000 :]))


def _deposit(found: re.Match[str]) -> str:
    province, number, year = found.groups()
    if not province and number.isdigit() and 1900 + _FIRST_DEPOSIT <= int(number) <= latest_year():
        return found[0]  # «D.L. 1996-1998»
    if len(year) == 2:
        return f" {(1900 if int(year) >= _FIRST_DEPOSIT else 2000) + int(year)} "
    return f" {year} "


def _bare_deposit(found: re.Match[str]) -> str:
    """«CA» is Cádiz, and also "circa"."""
    joint, number, year = found[1], int(found[2].replace(".", "")), int(found[3])
    if number <= 12 or (joint != "-" and 0 <= year - number <= FAR_APART) or year < 1900 + _FIRST_DEPOSIT:
        return found[0]
    if 0 <= year - number <= 50 or ("." in joint and EARLIEST <= number <= year):
        return " X "
    return f" {year} " if joint == "-" else f" {year} S "


def _masked(found: re.Match[str]) -> str:
    return " Y{}:{} ".format(*(re.sub(r"\D", digit, found[1]) for digit in "09"))


def _english_decade(found: re.Match[str]) -> str:
    start = int(found[1])
    if start % 100 == 0 and start < 2000 and len(re.findall(r"\d+", found.string[:100])) == 1:
        return f" Y{start}:{start + 99} S "  # «1800s» is more often the century.
    return f" Y{start}:{start + 9} "


def _month_or_year(found: re.Match[str]) -> str:
    """Is 1905-06 June 1905, or the season that ends in 1906?"""
    season, year, ending = found[1], int(found[2]), int(found[3])
    before, after = found.string[max(found.start() - 20, 0) : found.start()], found.string[found.end() :][:5]
    if ending == 0 and year % 100 >= 90 and len(found[3]) == 2:
        return f" {year}-{year // 100 * 100 + 100} {'S' * (year % 100 != 99)} "
    unit = 10 ** len(found[3])
    if season and ending == year % unit + 1:
        return f" {year}-{year + 1} "
    may_be_year = ending > year % unit
    if _ABOUT.search(before):
        # No one is unsure of the year and sure of its month.
        if may_be_year:
            return f" {year}-{year - year % unit + ending} "
        if unit == 100 and year % 100 >= 90:
            return f" {year}-{year - year % 100 + 100 + ending} S "
    if ending != year % unit + 1 and (re.match(r"/\d{4}", after) or _INTERVAL_START.search(before)):
        may_be_year = False
    return f" {year} M {'S' * may_be_year} "


_REWRITES: list[tuple[str, _Rewrite]] = [
    (r"[^\D0-9]", lambda found: str(int(found[0]))),
    # «169[5]», «[18]91», «1.984» and «1950.0».
    (r"\b(?:(\d{2})\[(\d{2})\]|(\d{3})\[(\d)\])|\[(\d{2})\](\d{2})\b", r"\1\2\3\4\5\6"),
    (r"^(\d{4})[.,]0+$", r"\1"),
    (rf"(?:(?<=\d)t|(?<![\d:])(?:a las )?){TIME_OF_DAY}(?!\d)|(?<=\d{{8}})t\d{{4,6}}z?", " "),
    (rf"{_DEPOSIT}(?:([a-z]{{1,3}})[-. ]{{0,3}})?{_SERIAL} ?[-/. ] ?(\d{{4}}|\d\d)\b(?![-/]\d)", _deposit),
    (rf"\b(?:{v.PROVINCES})(-|\.? ?){_SERIAL}[-/](\d{{4}})\b(?![-/.]\d)", _bare_deposit),
    (r"\b([12])\.(\d{3})\b", r"\1\2"),
    # Numbers that are no years.
    (
        r"\b(?:n\.?[º°]|num(?:ero)?|nro|ref(?:erencia)?|signatura|registro|reg|inv|is[bs]n|isaar|isad|caja|box|legajo"
        r"|leg|carpeta|folder|exp(?:ediente|te)?|tomo|vol(?:umen)?|folio|fol|pag(?:ina)?)s?"
        r"[.:]{0,2} ?\d+(?:[-/.]\d+){0,4}"
        r"|\b(?:no?|pp?|[vtf])\. ?\d{1,3}(?:-\d{1,3})?\b(?![-/.?]| de\b)|# ?\d+",
        " W ",
    ),
    (
        r"(?<!\d)\d{1,6} ?(?:[€$%]|(?:ejemplares|ejs?|copias|pesetas|ptas?|pts|euros|reales|paginas|pags?|hojas|folios"
        r"|[cm]m|rpm|dpi|px|minutos|min)\b)|\b\d{1,3} (?:aniversario|edicion|fotos|fotografias|documentos)\b",
        " W ",
    ),
    (rf"\b(?:dos mil|mil (?:{'|'.join(v.HUNDREDS)}))(?: (?:{_COMPOUND}|{'|'.join(_NUMBER_WORDS)})\b)?", _spelt),
    (rf"\b{_COMPOUND}\b", _spelt),
    (r"\bm\.? ?[mdc][mdclxvi]{0,12}\b(?:[. ]{1,2}[clxvi]{1,8}\b){0,3}", _roman_year),
    # Days and months in figures.
    (r"\b((?:1[5-9]|20)\d\d)(?:0\d|1[0-2])(?:[0-2]\d|3[01])\b", r" \1 M "),
    (
        rf"(?<!\d)(?<!\d[-/.]\d\d[-/.])(\d{{4}})([-/.\\])(?:{_SMALL}|[x?u]{{2}})\2(?:{_SMALL}|[x?u]{{2}})(?!\d)"
        r"(?!\2\d{4}(?![-/.]\d))",
        r" \1 M ",
    ),
    (rf"(?<!\d){_SMALL}([-/. ])(?:{_SMALL}|{_ROMAN_MONTH})\1(\d{{4}})\b", r" M \2 "),
    (r"(?<![\d/.-])(?:0?\d|1[0-2])[-/.](\d{4})\b", r" M \1 "),
    (r"(?<=\d{4} [-/])(?:0?\d|1[0-2])[/.](\d{4})\b", r" M \1 "),
    (r"(?:\b(temporada|curso|season|bienio) )?\b(\d{4})[-/](0?\d|1[0-2])\b(?![-/.]\d\d?\b| de\b)", _month_or_year),
    # A hyphen stands for a digit unless the date goes on after it, as in "828-1828".
    (r"(?<!\d)(\d{3}[?x_u*-]|\d{2}(?:[?x_u*-]{2}|\.\.))(?!\w)", _masked),
    (r"\b(\d{3}0)(?:['’´]?s|er)\b", _english_decade),
    (r"\b(\d0)['’´]?s\b", r" G\1 "),
    (r"\b(\d\d?)(?:\.?[ºª°]|\.?er\b|(?:st|nd|rd|th|d|e|eme|[oa]|r[oa]|d[oa])\b)", r" O\1 "),
    (r"\btwenty[- ]first\b", " O21 "),
    (r"\b([ivx]{2,5})(?:e|eme|th|[ºª°])\b", r"\1"),
    # Phrases, and words that mean something only in their place.
    (r"\b(?:siglo pasado|pasado siglo|segle passat|last century)\b", " Z "),
    (r"\b(?:siglos?|segles?|ss?)\.? ?(?=[ivx]{1,5}\b)|\bs\. ?(?=(?:1[5-9]|2[01])\b)", " C "),
    (r"\b(?:sin (?:fecha[rs]?|data[r]?|año|determinar)|(?:sense|sem|sans|no) dat[ae]|no consta|not dated)\b", " U "),
    (r"\b[snz][./ ] ?[fda]\b", " U "),
    (r"\b(?:i\. ?e|ie|es decir|o sea|sic,? por|recte)\b", " I "),
    (r"\b(?:a\.? ?(?:de )?j?\.?c|b\. ?c|antes de cristo)\b(?!\.? ?\d{4})|±|\+/?-", " X "),
    (r"\b(?:d\. ?(?:de )?c|despues de cristo)\b|(?<=\d)\.-$", " "),
    (r"\b(?:no|not) (?:antes|anterior|before|earlier than)\b|\ba partir\b|\bdes de\b|^\W{0,3}from\b", " A "),
    (r"\b(?:no|not) (?:despues|posterior|after|later than)\b|\bup to\b|\b(?:ante|pre)\b(?=[- ]{0,2}[\dY])", " B "),
    (r"\b(?:to date|(?:a|hasta) la fecha|en curso)\b|\+$", " - N "),
    (r"<([^<>]{1,20})>", r"\1"),
    (r"(?<=[-/])[ \[(¿]{0,3}(?:\?|\.\.)(?=[\W]{0,6}$)|^[\[(¿]{0,2}(?:\?{1,4}|\.{2,3})[\])]?(?= ?[-/])", " U "),
    (r"\.{2,}|…|-{2,}|_|(?<=\d)\.(?=\d)", "-"),
    # Letters that are stuck to a year may make it a code.
    (r"\b(?!(?:c|ca|h|p|de|en|dl|y|al?)\d)[a-z]{1,2}\d{4}\b", " X "),
    (r"(?<=\d{4})(?!(?:ca?|aprox|y|al?)(?![a-z]))[a-z]+", " S "),
]
_COMPILED = [(re.compile(pattern), rewrite) for pattern, rewrite in _REWRITES]
_TOKEN = re.compile(r"([A-Z])(\d*)(?::(\d+))?|([0-9]+)|([^\W\dA-Z_]+)|([-/,;&|<>])")
_MARKS = {"|": ";", "<": v.BEFORE, ">": v.AFTER, "W": v.WORD, "G": v.SHORT_DECADE}


def tokens_of(text: str) -> Iterator[Token]:
    """`text` is folded."""
    for pattern, rewrite in _COMPILED:
        text = pattern.sub(rewrite, text)
    for kind, first, last, number, word, sign in _TOKEN.findall(text):
        if kind == v.YEARS:
            yield _years(int(first), int(last))
        elif kind:
            yield Token(_MARKS.get(kind, kind), int(first or 0))
        elif number:
            yield Token(v.NUMBER, int(number)) if len(number) <= 2 else _years(int(number), int(number))
        elif sign:
            yield Token(_MARKS.get(sign, sign))
        elif word in v.WORDS:
            yield v.WORDS[word]
        elif word not in v.SKIPPED:
            yield Token(v.WORD) if word.strip("ivx") or not _roman(word) else Token(v.ROMAN, _roman(word))


def _years(first: int, last: int) -> Token:
    is_year = first >= EARLIEST and (last <= 2100 or last <= latest_year())
    return Token(v.YEARS, first, last) if is_year else Token(v.UNREADABLE)
