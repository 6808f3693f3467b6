"""The text of `datos_de_origen`: a line for each kept cell, as `heading: value`. A heading may be on several."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from carnaval.core.text import lines, with_lf, without_controls

KEPT_FIELD = "datos_de_origen"

_LINE = re.compile(r"((?:[^\\:]|\\.)*+):(.*)", re.DOTALL)
_ESCAPE = re.compile(r"\\([\\:n])")


class Kept(NamedTuple):
    heading: str
    value: str


def kept_cell(heading: str, value: str) -> Kept:
    """As it reads once it is stored."""
    heading, value = (with_lf(without_controls(text.replace("\0", " "))).strip() for text in (heading, value))
    return Kept(" ".join(heading.split()), value)


def read_kept(text: str) -> list[Kept]:
    """A line that was typed with no heading is a value."""
    parts = (found.groups() if (found := _LINE.fullmatch(line)) else ("", line) for line in lines(text))
    return [Kept(_plain(heading), _plain(value)) for heading, value in parts]


def write_kept(cells: Iterable[Kept]) -> str:
    written = (_escaped(heading).replace(":", "\\:") + ": " + _escaped(value) for heading, value in cells if value)
    return "\n".join(dict.fromkeys(written))


def both_kept(one: str, other: str) -> str:
    return "\n".join(dict.fromkeys(lines(f"{one}\n{other}")))


def _escaped(text: str) -> str:
    return text.replace("\\", "\\\\").replace("\n", "\\n")


def _plain(text: str) -> str:
    return _ESCAPE.sub(lambda found: "\n" if found[1] == "n" else found[1], text.strip())
