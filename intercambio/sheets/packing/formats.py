"""How a workbook shows a number or a date, where that says something that the value does not. It needs no Django."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cache
from io import BytesIO
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

_BUILT_IN = {
    **{2: "0.00", 9: "0%", 10: "0.00%", 14: "d/m/yy", 15: "d-mmm-yy", 16: "d-mmm", 17: "mmm-yy"},
    **{20: "h:mm", 45: "mm:ss"},
}
_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|(.)', re.DOTALL)
_MONEY = re.compile(r"[€$£]|\[\$[^-]|pt[a.s]|eur|peseta", re.IGNORECASE)
_MONTHS = ("ene", "feb", "mar", "abr", "may", "jun", "jul", "ago", "sep", "oct", "nov", "dic")
_ODS_PARTS = {"year": "y", "month": "m", "day": "d", "hours": "h", "minutes": "m", "seconds": "s"}


@dataclass(frozen=True)
class Format:
    # Of a date or a time: the initials of the parts that are shown, in alphabetical order.
    parts: str = ""
    # Of a number: its text, with None for a place that always has a digit and "" for one that may.
    whole: tuple[str | None, ...] = ()
    decimals: int = 0
    suffix: str = ""

    @property
    def hides_year(self) -> bool:
        return self.parts == "dm"

    def shown(self, value: object) -> str:
        """Empty if the value is as good. A date is written year first, whatever its format's order."""
        if isinstance(value, date):
            if self.hides_year:
                return f"{value.day}-{_MONTHS[value.month - 1]}"
            length = {"y": 4, "my": 7, "dmy": 10 * isinstance(value, datetime)}.get(self.parts, 0)
            return value.isoformat()[:length]
        if isinstance(value, time) and not value.microsecond:
            value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
        if isinstance(value, timedelta):
            minutes, seconds = divmod(round(value.total_seconds()), 60)
            if self.parts == "hm" and not seconds:
                return f"{minutes // 60}:{minutes % 60:02}"
            return f"{minutes}:{seconds:02}" if self.parts == "ms" else ""
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        return self._digits(Decimal(f"{value:.15g}")) if is_number and self.whole else ""

    def _digits(self, number: Decimal) -> str:
        """No digit is rounded away, and a year stays a year in a column of decimals."""
        number *= 100 if "%" in self.suffix else 1
        if not (number.is_finite() and 0 <= number < 10**15):
            return ""
        whole, _point, fraction = f"{number.normalize():f}".partition(".")
        places = [index for index, part in enumerate(self.whole) if not part]
        text = [part or "" for part in self.whole]
        for index in reversed(places):
            text[index] = (whole if index == places[0] else whole[-1:]) or "0" * (self.whole[index] is None)
            whole = whole[:-1]
        if fraction or len(places) > 1 or self.suffix:
            fraction = fraction.ljust(self.decimals, "0")
        return ("".join(text) + f".{fraction}" * bool(fraction) + self.suffix).strip()


@cache
def format_of(code: str) -> Format | None:
    """Of one of Excel's codes. Sums of money, thousands, fractions and exponents are read as plain numbers."""
    tokens: list[tuple[str, str]] = []
    for found in _TOKEN.finditer(code[:255]):
        if found[3] == ";":
            break
        is_elapsed = re.fullmatch(r"\[[hms]+\]", found[0], re.IGNORECASE)
        tokens.append((found[1] or found[2] or "", found[0][1] if is_elapsed else found[3] or ""))
    signs = "".join(sign for _text, sign in tokens).lower()
    if parts := "".join(sorted(set(signs) & set("ymdhs"))):
        return Format(parts) if parts in ("y", "my", "dm", "dmy", "hm", "ms") and "/p" not in signs else None
    if _MONEY.search(code) or re.search(r"[,?@e]", signs) or not re.search("[0#]", signs.partition(".")[0]):
        return None
    last = max(index for index, (_text, sign) in enumerate(tokens) if sign in ("0", "#"))
    point = next((index for index, (_text, sign) in enumerate(tokens[:last]) if sign == "."), last + 1)
    whole = ({"0": None, "#": ""}.get(sign, text + sign) for text, sign in tokens[:point] if text or sign)
    decimals = sum(sign == "0" for _text, sign in tokens[point : last + 1])
    found_format = Format(
        "", tuple(whole), decimals, "".join(text + sign for text, sign in tokens[last + 1 :]).rstrip()
    )
    return None if len(found_format.whole) == 1 and not (decimals or found_format.suffix) else found_format


def of_xlsx(styles: bytes) -> dict[bytes, Format]:
    """By a cell's `s`."""
    try:
        root = ElementTree.fromstring(styles)
    except ElementTree.ParseError:
        return {}
    codes = {str(number): code for number, code in _BUILT_IN.items()}
    codes |= {each.get("numFmtId", ""): each.get("formatCode", "") for each in root.iterfind("{*}numFmts/{*}numFmt")}
    used = (format_of(codes.get(each.get("numFmtId", ""), "")) for each in root.iterfind("{*}cellXfs/{*}xf"))
    return {b"%d" % index: each for index, each in enumerate(used) if each}


def of_ods(parts: Iterable[bytes]) -> dict[bytes, Format]:
    """By the name of a cell's style."""
    codes: dict[str, str] = {}
    styles: dict[str, dict[str, str]] = {}
    for xml in parts:
        # The library reads some files that are not well formed.
        with suppress(ElementTree.ParseError):
            for event, element in ElementTree.iterparse(BytesIO(xml), ("start", "end")):
                if (tag := _local(element.tag)) == "body":
                    break
                if event == "end" and "name" in (own := _attributes(element)):
                    if tag == "style" and own.get("family") == "table-cell":
                        styles[own["name"]] = own
                    elif tag in ("number-style", "percentage-style", "date-style", "time-style"):
                        codes[own["name"]] = "".join(map(_code, element))
    found = {name: format_of(codes.get(_inherited(name, styles.get), "")) for name in styles}
    return {name.encode(): each for name, each in found.items() if each}


def _inherited(name: str, style_named: Callable[[str], dict[str, str] | None]) -> str:
    for _generation in range(10):
        style = style_named(name) or {}
        if "data-style-name" in style:
            return style["data-style-name"]
        name = style.get("parent-style-name", "")
    return ""


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {_local(key): value for key, value in element.items()}


def _code(part: Element) -> str:
    """A part of an ODS format, as Excel would write it."""
    tag, own = _local(part.tag), _attributes(part)
    if tag == "text":
        return '"{}"'.format((part.text or "").replace('"', ""))
    if tag != "number":
        return _ODS_PARTS.get(tag, {"am-pm": "a/p", "scientific-number": "e", "fraction": "?"}.get(tag, ""))
    digits = ["0"] * _count(own.get("min-integer-digits", "")) or ["#"]
    for inner in part:
        position = _count(_attributes(inner).get("position", ""))
        digits[:0] = ["#"] * (position + 1 - len(digits))
        digits[-position - 1] += '"{}"'.format((inner.text or "").replace('"', ""))
    decimals = _count(own.get("min-decimal-places", own.get("decimal-places", "")))
    return "#," * (own.get("grouping") == "true") + "".join(digits) + ("." + "0" * decimals) * bool(decimals)


def _count(text: str) -> int:
    return int(text) if re.fullmatch("[0-9]{1,2}", text) else 0
