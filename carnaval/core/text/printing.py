"""Text for a PDF."""

import unicodedata
from functools import lru_cache


def printable(text: str) -> str:
    return text if text.isascii() else "".join(map(_letter, text))


@lru_cache(maxsize=4096)
def _letter(character: str) -> str:
    """The standard fonts have only Windows-1252. Other letters lose their marks, or become "?"."""
    tried = (character, unicodedata.normalize("NFKD", character), "?")
    return next(filter(None, (text.encode("cp1252", "ignore").decode("cp1252") for text in tried)))
