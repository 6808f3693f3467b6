"""What "the same text" means. `fold` is the twin of the database's `carnaval_fold`."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_LONGEST_NAME = 255
_CAPITALS = "ABCDEFGHIJKLMNOPQRSTUVWXYZÆŒØÐÞŁĐΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩАБВГДЕЖЗИКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯ"
_LOWER = {ord(letter): letter.lower() for letter in _CAPITALS}
_SPANISH = re.compile("[ -~áéíóúñÁÉÍÓÚÑ¡¿«»]*")
_MARKS = re.compile("[\u0300-\u036f\u00ad\u200b-\u200f\ufeff]")
_SPACES = re.compile("[ \t\n\r\f\v\u00a0\u2000-\u200a\u202f\u3000]+")
# Those that XML cannot hold, but for the null, which is refused.
_CONTROLS = re.compile("[\x01-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def fold(text: str) -> str:
    """Drop case, accents and surplus spaces. The ñ is a letter, and stays."""
    return _fold_name(text) if len(text) <= _LONGEST_NAME else _fold(text)


def _fold(text: str) -> str:
    if text.isascii() and text.isprintable():
        return " ".join(text.lower().split())
    if _SPANISH.fullmatch(text):
        plain = text.lower().replace("á", "a").replace("é", "e").replace("í", "i").replace("ó", "o").replace("ú", "u")
        return " ".join(plain.split())
    decomposed = unicodedata.normalize("NFD", text).translate(_LOWER).replace("n\u0303", "ñ")
    return unicodedata.normalize("NFC", _SPACES.sub(" ", _MARKS.sub("", decomposed)).strip(" "))


# An import folds the same few names over and over.
_fold_name = lru_cache(maxsize=2**14)(_fold)


def words(text: str) -> list[str]:
    """The runs of letters and digits, as `IdentifierKey` and `Words` see them."""
    return re.findall("[0-9a-zñ]+", fold(text))


def lines(text: str) -> list[str]:
    """The names in a `NamesField`."""
    return [name for line in text.split("\n") if (name := line.strip())]


def distinct(texts: Iterable[str]) -> list[str]:
    """The first of each that are the same text."""
    first: dict[str, str] = {}
    for text in texts:
        first.setdefault(fold(text), text)
    return list(first.values())


def with_lf(text: str) -> str:
    """Every line ends in LF, whichever system wrote it."""
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def without_controls(text: str) -> str:
    """Word's line and page breaks become line breaks, and any other control character a space."""
    if not _CONTROLS.search(text):
        return text
    return _CONTROLS.sub(lambda found: "\n" if found[0] in "\v\f" else " ", text)


def is_id(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 20


def replace_name(text: str, old: str, new: str, *, whole_words: bool = True) -> str:
    """Replace `old`, however it was capitalised or accented, and keep the rest as typed."""
    text, wanted = unicodedata.normalize("NFC", text), fold(old)
    if not wanted:
        return text
    folded, origins = _fold_with_origins(text)
    before = r"(?<!\w)" if whole_words and wanted[0].isalnum() else ""
    after = r"(?!\w)" if whole_words and wanted[-1].isalnum() else ""
    for match in reversed(list(re.finditer(before + re.escape(wanted) + after, folded))):
        text = text[: origins[match.start()]] + new + text[origins[match.end() - 1] + 1 :]
    return text


def _fold_with_origins(text: str) -> tuple[str, list[int]]:
    letters: list[str] = []
    origins: list[int] = []
    for position, character in enumerate(text):
        is_space = _SPACES.match(character)
        if is_space and letters[-1:] == [" "]:
            continue
        for letter in " " if is_space else fold(character):
            letters.append(letter)
            origins.append(position)
    return "".join(letters), origins
