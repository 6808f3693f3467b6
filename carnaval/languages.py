"""Finds the translations, and compiles them. It runs before Django does, and when the wheel is built."""

import os
import re
from contextlib import suppress
from pathlib import Path

SHIPPED = Path(__file__).parent / "locale"


def catalogues(folder: Path) -> list[Path]:
    with suppress(OSError):
        return sorted(folder.glob("*/LC_MESSAGES/django.po"))
    return []


def compile_stale(source: Path) -> None:
    """Raises OSError if it cannot be read or written, and ValueError if a message could not be shown."""
    compiled = source.with_suffix(".mo")
    if compiled.exists() and compiled.stat().st_mtime >= source.stat().st_mtime:
        return
    import polib  # Slow to import, and seldom needed.

    catalogue = polib.pofile(str(source))
    for entry in catalogue.translated_entries():
        texts = [entry.msgstr] if entry.msgstr else entry.msgstr_plural.values()
        originals = [_slots(text) for text in (entry.msgid, entry.msgid_plural) if text]
        if any(_slots(text) not in originals for text in texts):
            raise ValueError(f"«{entry.msgid[:60]}»: %s, %d, %(...)s y {{...}} deben quedar igual")
    # Several processes may start at once.
    draft = compiled.with_suffix(f".{os.getpid()}")
    catalogue.save_as_mofile(str(draft))
    draft.replace(compiled)


def _slots(text: str) -> tuple[list[str], set[str]]:
    found = re.findall(r"%(?:\(\w+\))?[sdr]|\{\w*\}", text)
    return [each for each in found if len(each) == 2], {each for each in found if len(each) > 2}
