"""Reads a scanned page with Tesseract, where it is installed with Spanish."""

import os
import shutil
import subprocess
import time
from contextlib import suppress
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from statistics import mean

# Below this, it is reading a photograph or a stain.
_LEAST_CONFIDENCE = 50
_MAX_SECONDS = 300


def is_available() -> bool:
    """Asked again each minute, so that installing it needs no restart."""
    return _has_spanish(shutil.which("tesseract"), int(time.monotonic() // 60))


@lru_cache(maxsize=1)
def _has_spanish(program: str | None, _minute: int) -> bool:
    return bool(program) and "spa" in _run("--list-langs").split()


def read(image: Path) -> str:
    """Its lines and paragraphs are kept, since they are verses and stanzas."""
    rows = (line.split("\t") for line in _run(str(image), "-", "-l", "spa", "tsv").splitlines()[1:])
    found = [row for row in rows if len(row) == 12 and row[11].strip()]
    paragraphs = (list(words) for _place, words in groupby(found, key=lambda row: row[2:4]))
    return "\n\n".join(
        "\n".join(" ".join(row[11] for row in line) for _number, line in groupby(words, key=lambda row: row[4]))
        for words in paragraphs
        if mean(float(row[10]) for row in words) >= _LEAST_CONFIDENCE
    )


def _run(*arguments: str) -> str:
    with suppress(OSError, subprocess.TimeoutExpired):
        environment = {**os.environ, "OMP_THREAD_LIMIT": "1"}
        done = subprocess.run(["tesseract", *arguments], capture_output=True, timeout=_MAX_SECONDS, env=environment)
        return done.stdout.decode(errors="replace")
    return ""
