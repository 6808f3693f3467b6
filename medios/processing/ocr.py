"""Reads a scanned page with Tesseract, where it is installed with Spanish."""

import os
import shutil
import time
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from statistics import mean

from django.utils.translation import gettext as _

from carnaval.core import children
from carnaval.core.children import Ending, Outcome

# Below this, it is reading a photograph or a stain.
_LEAST_CONFIDENCE = 50
_MAX_SECONDS, _MAX_SECONDS_TO_ANSWER = 300, 20
_MAX_MEMORY = 2 * 2**30


def is_available() -> bool:
    """Asked again each minute, so that installing it needs no restart."""
    return _has_spanish(shutil.which("tesseract"), int(time.monotonic() // 60))


@lru_cache(maxsize=1)
def _has_spanish(program: str | None, _minute: int) -> bool:
    return bool(program) and b"spa" in _run("--list-langs", seconds=_MAX_SECONDS_TO_ANSWER).output.split()


def read(image: Path) -> str:
    """Its lines and paragraphs are kept, since they are verses and stanzas. Raises OSError if it cannot be read."""
    # Only by its name: on Windows, Tesseract may not open a path that has accents.
    name = os.curdir + os.sep + image.name
    outcome = _run(name, "-", "-l", "spa", "-c", "tessedit_create_tsv=1", seconds=_MAX_SECONDS, folder=image.parent)
    rows = [line.split("\t") for line in outcome.output.decode(errors="replace").splitlines()[1:]]
    # Even a blank page has a row.
    if outcome.ending != Ending.DONE or not rows:
        raise OSError(_cause(outcome))
    found = [row for row in rows if len(row) == 12 and row[11].strip()]
    paragraphs = (list(words) for _place, words in groupby(found, key=lambda row: row[2:4]))
    return "\n\n".join(
        "\n".join(" ".join(row[11] for row in line) for _number, line in groupby(words, key=lambda row: row[4]))
        for words in paragraphs
        if mean(float(row[10]) for row in words) >= _LEAST_CONFIDENCE
    )


def _cause(outcome: Outcome) -> str:
    if outcome.ending == Ending.TOO_SLOW:
        return _("Tesseract tarda más de %d minutos") % (_MAX_SECONDS // 60)
    if outcome.ending == Ending.TOO_BIG:
        return _("Tesseract se ha quedado sin memoria")
    return _("Tesseract ha fallado (%s)") % outcome.cause


def _run(*arguments: str, seconds: int, folder: Path | None = None) -> Outcome:
    program = Path(shutil.which("tesseract") or "tesseract").absolute()
    environment = {**os.environ, "OMP_THREAD_LIMIT": "1"}
    command = [str(program), *arguments]
    return children.run(command, seconds=seconds, memory=_MAX_MEMORY, folder=folder, environment=environment)
