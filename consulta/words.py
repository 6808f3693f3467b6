"""What a word is. The index splits text in SQL and a query is split in Python, by the same tables."""

import re
import unicodedata
from collections.abc import Iterator

from carnaval.core.db.sql import literal
from carnaval.core.text import fold

MAX_WORD_LENGTH = 60
MAX_TEXT_LENGTH = 100_000
MAX_MARK_LENGTH = 200

# Besides its words, an entry holds marks. Each starts with a sign that no word has.
NAME, NAME_WORD, CODE = "=", "~", "%"
# Starts each word of a restricted transcription, so that only a query which adds it can match one.
RESERVED = "!"
THEME, DESCRIPTOR, AUTHOR, TOWN, TERM = "#t", "#d", "#a", "#l", "#termino"
# A document's place, and a theme of a group's «tipo».
PLACE, WORN = "#p", "#g"

_LETTERS_OF_LATIN_1 = r"0-9a-z\u00df-\u00f6\u00f8-\u00ff"
_LETTERS = rf"{_LETTERS_OF_LATIN_1}\u0100-\u024f\u0370-\u1fff\u3040-\ud7ff"
_UNSEEN = r"\u0300-\u036f\u00ad\u200b-\u200f\ufeff"
# A text of only these is in NFC already.
_COMPOSED = r"\u0001-\u00ff\u2010-\u2027"
_SPANISH_CAPITALS = "ÁÉÍÓÚÜÑ"
_CAPITALS = "".join(c for c in map(chr, range(0xC0, 0x500)) if c.lower() != c and len(c.lower()) == 1)
_LOWER = {ord(letter): letter.lower() for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ" + _CAPITALS}
_LOWER_LATIN_1 = bytes(range(256)).decode("latin-1").lower().encode("latin-1")
_WORD = re.compile(f"[{_LETTERS}][{_LETTERS}{_UNSEEN}]*")
_LETTER = re.compile(f"[{_LETTERS}]")
_BEYOND_LATIN = re.compile("[^\0-\xff\u2010-\u2027]")
_DROPPED = re.compile(f"[{_UNSEEN}]")


def words(text: str) -> list[str]:
    """In lower case, with their accents."""
    return [word for word, _start, _end in placed_words(unicodedata.normalize("NFC", text))]


def placed_words(composed: str) -> Iterator[tuple[str, int, int]]:
    for found in _WORD.finditer(lowered(composed)):
        word = found[0] if found[0].isascii() else _DROPPED.sub("", found[0])
        yield word[:MAX_WORD_LENGTH], found.start(), found.end()


def lowered(text: str) -> str:
    """Of the same length. `lower` is much the quicker, and agrees on these letters."""
    return text.translate(_LOWER) if _BEYOND_LATIN.search(text) else text.lower()


def composed_and_lowered(text: str) -> tuple[str, str]:
    """In NFC, which Latin-1 always is. Its bytes are lowered in a tenth of the time."""
    try:
        return text, text.encode("latin-1").translate(_LOWER_LATIN_1).decode("latin-1")
    except UnicodeEncodeError:
        text = unicodedata.normalize("NFC", text)
        return text, lowered(text)


def is_letter(text: str, position: int) -> bool:
    return position >= 0 and bool(_LETTER.match(text, position))


def end_of_word(text: str, start: int) -> int:
    return found.end() if (found := _WORD.match(text, start)) else start


def plain(text: str) -> str:
    """As typed on a keyboard with no accents and no ñ."""
    return fold(text).replace("ñ", "n")


def mark(sign: str, text: str) -> str:
    return sign + plain(text)[:MAX_MARK_LENGTH]


def name_mark(name: str) -> str:
    return mark(NAME, " ".join(words(name)))


def script() -> str:
    """The SQL twins of the above. `lower` alone depends on the server's locale.

    `normalize`, `translate` and each match of a pattern are slow, so a text goes through them only if it needs to.
    """
    lowered = "_text"
    for letter in _SPANISH_CAPITALS:
        lowered = f"replace({lowered}, '{letter}', '{letter.lower()}')"
    small = "".join(letter.lower() for letter in _CAPITALS)
    return f"""
        CREATE FUNCTION carnaval_search_words(_text text) RETURNS text[] LANGUAGE plpgsql IMMUTABLE AS $$
        BEGIN
            IF coalesce(_text, '') = '' THEN
                RETURN '{{}}';
            END IF;
            IF octet_length(_text) > {MAX_TEXT_LENGTH} THEN
                _text := left(_text, {MAX_TEXT_LENGTH});
            END IF;
            IF _text ~ '[^{_COMPOSED}]' THEN
                _text := normalize(_text, NFC);
            END IF;
            _text := replace(replace(replace(lower(_text COLLATE "C"), chr(10), ' '), ',', ' '), '.', ' ');
            IF _text ~ '[^ {_LETTERS_OF_LATIN_1}]' THEN
                IF _text ~ '[{_CAPITALS}{_UNSEEN}]' THEN
                    _text := {lowered};
                    IF _text ~ '[{_CAPITALS}{_UNSEEN}]' THEN
                        _text := regexp_replace(translate(_text, '{_CAPITALS}', '{small}'), '[{_UNSEEN}]', '', 'g');
                    END IF;
                END IF;
                _text := regexp_replace(_text, '[^ {_LETTERS}]+', ' ', 'g');
            END IF;
            RETURN array_remove(string_to_array(_text, ' '), '');
        END $$;

        CREATE FUNCTION carnaval_search_plain(text) RETURNS text LANGUAGE sql IMMUTABLE
        RETURN replace(carnaval_fold($1), 'ñ', 'n');
    """


def mark_sql(sign: str, text: str) -> str:
    return f"{literal(sign)} || left(carnaval_search_plain({text}), {MAX_MARK_LENGTH})"
