"""MARC-8 and ISO 5426, which put an accent before its letter."""

import re
import unicodedata
from functools import cache

MARC8, ISO5426 = "MARC-8", "ISO 5426"

_BASIC, _ANSEL, _EAST_ASIAN = 0x42, 0x45, 0x31
# Ligatures and double tildes come in halves, at FE20 to FE23.
_ACCENTS_FIRST = re.compile("([\u0300-\u036f\ufe20-\ufe23]+)([^\x1e\x1f])")
_ESCAPE = re.compile(rb"\x1b(?:\$?([(,)-])|(\$))?!?([\x21-\x7e])")
_UNKNOWN = "\ufffd"
# From A1, B0, C0, D0, E0 and F0. A space is a position with no character.
_ISO5426_ROWS = {
    0xA1: "¡„£$¥†§′‘“«♭©℗®",
    0xB0: "ʻʼ‚   ‡·″’”»♯ʹʺ¿",
    0xC0: "\u0309\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u0308\u030a\u0315\u0313\u030b\u031b\u030c",
    0xD0: "\u0327\u031c\u0326\u0328\u0325\u032e\u0323\u0324\u0332\u0333\u0329\u032d \u0360",
    0xE0: " ÆĐ   Ĳ ŁØŒ Þ",
    0xF0: " æđð ıĳ łøœßþ",
}


@cache
def _marc8_sets() -> dict[int, dict[int, str]]:
    from pymarc.marc8_mapping import CODESETS  # Slow to import, and seldom needed.

    return {name: {code: chr(entry[0]) for code, entry in table.items()} for name, table in CODESETS.items()}


@cache
def _upper_half(charset: str) -> dict[int, str]:
    # 88 and 89 enclose an article that sorting skips.
    unmapped = {**dict.fromkeys(range(0x80, 0x100), _UNKNOWN), 0x88: "", 0x89: ""}
    if charset == MARC8:
        return {**unmapped, **_marc8_sets()[_ANSEL], 0x88: "", 0x89: ""}
    rows = _ISO5426_ROWS.items()
    return {**unmapped, **{first + at: sign for first, row in rows for at, sign in enumerate(row) if sign != " "}}


def decode(content: bytes, charset: str) -> str:
    """A byte that stands for nothing becomes U+FFFD."""
    if charset == MARC8 and b"\x1b" in content:
        text = "\x1e".join(map(_with_escapes, content.split(b"\x1e")))
    else:
        text = content.decode("latin-1").translate(_upper_half(charset))
    return unicodedata.normalize("NFC", _ACCENTS_FIRST.sub(r"\2\1", text))


def _with_escapes(content: bytes) -> str:
    """Each field starts in the Latin sets."""
    sets, chosen, letters, at = _marc8_sets(), [_BASIC, _ANSEL], [], 0
    while at < len(content):
        byte = content[at]
        if escape := _ESCAPE.match(content, at):
            final = escape[3][0]
            chosen[escape[1] in (b")", b"-")] = _BASIC if final == ord("s") else final
            at = escape.end()
            continue
        name, size = chosen[byte >= 0x80], 1
        if byte <= 0x20 or content[at - 1 : at] == b"\x1f":
            letters.append(chr(byte))
        elif name == _EAST_ASIAN:
            size = 3
            letters.append(sets[name].get(int.from_bytes(content[at : at + 3]) & 0x7F7F7F, _UNKNOWN))
        elif name == _ANSEL and byte >= 0x80:
            letters.append(_upper_half(MARC8)[byte])
        else:
            table = sets.get(name, {})
            letters.append(table.get(byte) or table.get(byte ^ 0x80, _UNKNOWN))
        at += size
    return "".join(letters)
