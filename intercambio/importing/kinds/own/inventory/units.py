"""What each row says of its place, in a few bytes: a tree is worked out from these, and not from whole rows."""

import re
from dataclasses import dataclass
from sys import intern
from typing import NamedTuple, Self

from archivo.choices import TYPE_OF_LEVEL, NivelDescripcion
from archivo.models import Documento
from carnaval.core.text import fold, lines
from intercambio.importing.draft.memory import long_hash
from intercambio.importing.kinds import identifiers
from intercambio.importing.kinds.foreign.placing import likely_codes
from intercambio.importing.kinds.own.inventory.columns import DEPTH, HOLDER_NAMES, OF_HOLDERS, code_column
from intercambio.importing.kinds.own.inventory.earlier.leftovers import but_for_holders
from intercambio.importing.kinds.own.inventory.words import LEVEL, TYPE, level_in_title
from intercambio.importing.kinds.row import WITHIN, Row
from intercambio.sheets.errors import InputError
from intercambio.standards.crosswalk import SOURCE_ID

CODE = "codigo_referencia"
# Any of these ties a row to a work.
RECORDING = ("agrupacion", "obra", "obras", "letra", "musica", "disenio")
# To a work or an event.
LINKING = (*RECORDING, "evento")
# The columns that `padre` may cite.
CITABLE = (CODE, "signatura", identifiers.FIELD, SOURCE_ID, "titulo")

_LEVEL_OF_TYPE = {kind: level for level, kind in reversed(TYPE_OF_LEVEL.items())}
DEPTH_PATTERN = re.compile("[0-9]{1,4}")


class Step(NamedTuple):
    """One of a row's holders, as its columns give it."""

    column: str
    title: str
    code: str

    @property
    def level(self) -> str:
        levels = {"institucion": NivelDescripcion.COLECCION, "expediente": NivelDescripcion.COMPUESTA}
        return str(levels.get(self.column, self.column))


Path = tuple[Step, ...]


def number_of(row: Row) -> str:
    """What its own inventory knows it by."""
    return str(row.values.get(CODE) or row.values.get("signatura", ""))


def is_weak(code: str) -> bool:
    """Many an archive has a «1» or a «C1»."""
    signs = re.sub(r"[\W_]", "", code)
    return len(signs) < 5 or signs.isdigit()


def level_of(row: Row) -> str:
    return str(row.values.get(LEVEL) or _LEVEL_OF_TYPE.get(row.values.get(TYPE, ""), ""))


@dataclass(slots=True, eq=False)
class Unit:
    """A row or, with a negative number, a holder that only columns name."""

    number: int
    code: str = ""
    level: str = ""
    # For one that has none of its own.
    title: str = ""
    parent: int = 0
    # The column of its parent's row that its `padre` cites.
    cited_by: str = ""
    holds_others: bool = False
    depth: int = 0
    # Another row has its code or, if it has none, its title.
    has_namesake: bool = False
    # If very many have, a hash of the way down to it, which is quicker to know it again by.
    way: int = 0
    # Its row says that it is not published or, if it has none, all the rows in it do.
    is_hidden: bool = False
    # If it has no row, a hash of each row in it, but for the columns that name holders.
    contents: list[int] | None = None
    # The row that says all that this one does.
    repeats: int = 0
    fault: InputError | None = None
    notice: InputError | None = None

    @property
    def is_in_tree(self) -> bool:
        return bool(self.parent or self.holds_others or self.title or self.cited_by or self.fault)


def codes_for(unit: Unit, parent: Documento | None) -> list[str]:
    return likely_codes(unit.code, parent, is_relative=unit.code.isdigit()) if unit.code else []


@dataclass(slots=True, eq=False)
class Clues:
    """They are dropped once the tree is known."""

    unit: Unit
    # By the position of each column in `CITABLE`, a hash of its cell. Any more are its further identifiers.
    keys: tuple[int, ...]
    cites: str
    given_depth: int | None
    path: Path
    # It has a type, such as image, that only a document has.
    is_typed: bool
    is_linked: bool
    # A sheet of refused rows says where it goes.
    is_placed: bool
    # What its title says of its level, if it holds others and if it does not.
    titled_as: tuple[str, str]
    cells: tuple[int, ...]
    but_for_holders: int

    @classmethod
    def of(cls, row: Row, paths: dict[Path, Path]) -> Self:
        """`paths` keeps one copy of each."""
        given, level = row.values, level_of(row)
        others = lines(given.get(identifiers.FIELD, ""))
        texts = (others[0] if name == identifiers.FIELD and others else given.get(name, "") for name in CITABLE)
        path = () if given.keys().isdisjoint(OF_HOLDERS) else _path(row)
        title = given.get("titulo", "") if row.is_foreign and not level else ""
        cells = (*row.fingerprint.loaded.items(), *row.fingerprint.unloaded.items())
        return cls(
            Unit(row.number, number_of(row), intern(level), is_hidden=not given.get("publicado", True)),
            tuple(map(key_for, (*texts, *others[1:]))),
            intern(str(given.get("padre", ""))),
            int(given[DEPTH]) if DEPTH_PATTERN.fullmatch(given.get(DEPTH, "")) else None,
            paths.setdefault(path, path),
            TYPE in given and given[TYPE] not in _LEVEL_OF_TYPE,
            not given.keys().isdisjoint(LINKING),
            WITHIN in given,
            (level_in_title(title, holds_others=True), level_in_title(title, holds_others=False))
            if title
            else ("", ""),
            tuple(map(hash, cells)) if row.is_foreign and number_of(row) and not row.errors else (),
            but_for_holders(dict(cells)) if path else 0,
        )

    @property
    def title(self) -> int:
        return self.keys[CITABLE.index("titulo")]

    def keys_by_column(self) -> list[tuple[str, int]]:
        columns = (*CITABLE, *[identifiers.FIELD] * (len(self.keys) - len(CITABLE)))
        return [(column, key) for column, key in zip(columns, self.keys, strict=True) if key]


def key_for(text: str) -> int:
    return long_hash(fold(text)) if text else 0


def _path(row: Row) -> Path:
    steps = (Step(name, row.values.get(name, ""), row.values.get(code_column(name), "")) for name in HOLDER_NAMES)
    return tuple(step for step in steps if fold(step.title) or fold(step.code))
