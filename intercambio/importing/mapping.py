"""A mapping says how to get each of a kind's columns from a sheet that was typed some other way."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from fnmatch import fnmatch
from functools import cached_property
from typing import IO, Any, Self

import regex
from django.utils.translation import gettext as _

from carnaval.core.text import fold
from intercambio.importing.conversions import CONVERSIONS
from intercambio.importing.kinds import MAPPED_KINDS
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError

FORMAT = 1
MAX_BYTES = 2**20
_PATTERN_SECONDS = 1
_MAX_PATTERN_LENGTH = 500


@dataclass
class Recipe:
    """Its steps apply in the order of its fields."""

    sources: list[str] = field(default_factory=list)
    constant: str = ""
    capture: str = ""
    split: list[str] = field(default_factory=list)
    part: int = 0
    blank: list[str] = field(default_factory=list)
    translate: dict[str, str] = field(default_factory=dict)
    default: str = ""
    # For an old catalogue, whose repeated fields are lines. No file says it.
    joins_lines: bool = False
    # One of `CONVERSIONS`. It comes before the other steps.
    conversion: str = ""

    @classmethod
    def parse(cls, name: str, given: object) -> Self:
        steps = {"from": given} if isinstance(given, str) else given
        if not isinstance(steps, dict) or ("from" in steps) == ("constant" in steps):
            raise _faulty(_("La columna «%s» necesita «from» o «constant», y solo uno de los dos.") % name)
        values: dict[str, Any] = {}
        for step, value in steps.items():
            if step not in _STEPS:
                raise _faulty(
                    _("La columna «%(name)s» tiene un paso desconocido, «%(step)s».") % {"name": name, "step": step}
                    + cells.suggestion(step, _STEPS)
                )
            try:
                values[_FIELDS.get(step) or step] = _STEPS[step](value)
            except (TypeError, regex.error, RecursionError, OverflowError) as error:
                details = {"name": name, "step": step, "cause": error}
                raise _faulty(_("En la columna «%(name)s», «%(step)s» no es válido: %(cause)s.") % details) from None
        return cls(**values)

    def as_json(self) -> str | dict[str, object]:
        names = {name: step for step, name in _FIELDS.items()}
        steps = {names.get(name, name): value for name, value in asdict(self).items() if value}
        if not self.sources:
            steps["constant"] = self.constant
        if len(self.sources) == 1:
            steps["from"] = self.sources[0]
        return steps["from"] if steps.keys() == {"from"} and len(self.sources) == 1 else steps

    def apply(self, sources: Sequence[str]) -> str:
        if self.joins_lines:
            sources = ["\n".join(filter(None, sources))]
        if self.conversion and not self.constant:
            headings = self.sources if len(self.sources) == len(sources) else self.sources[:1] * len(sources)
            converted = CONVERSIONS[self.conversion](list(zip(headings, sources, strict=True)))
            # A cell that the conversion makes nothing of may still have its translation.
            sources = [converted or (sources[0] if self.translate and fold(sources[0]) in self._replacements else "")]
        cell = self.constant or (sources[0] if len(sources) == 1 else " | ".join(sources))
        if self.capture:
            cell = self._captured(cell)
        items = [item.strip() for item in self._separators.split(cell)] if self.split else [cell]
        if self.part:
            items = (
                items[self.part - 1 : self.part]
                if self.part > 0
                else items[self.part :][:1] * (-self.part <= len(items))
            )
        if self._replacements:
            items = [self._replacements.get(fold(item), item) for item in items]
        items = [item for item in items if item]
        return ("; ".join(items) if len(items) != 1 else items[0]) or self.default

    def _captured(self, cell: str) -> str:
        try:
            found = self._pattern.search(cell, timeout=_PATTERN_SECONDS)
        except TimeoutError:
            raise SlowPatternError(
                "mapeo", _("El patrón «%s» tarda demasiado. Simplifíquelo.") % self.capture
            ) from None
        return (next(filter(None, found.groups() or [found[0]]), "") if found else "").strip()

    @cached_property
    def _pattern(self) -> "regex.Pattern[str]":
        return regex.compile(self.capture, regex.IGNORECASE | regex.DOTALL)

    @cached_property
    def _separators(self) -> "regex.Pattern[str]":
        return regex.compile("|".join(map(regex.escape, sorted(self.split, key=len, reverse=True))))

    @cached_property
    def _replacements(self) -> dict[str, str]:
        return {fold(old): new for old, new in (*self.translate.items(), *((old, "") for old in self.blank))}


class SlowPatternError(InputError):
    """It stops the whole import: every other row would wait as long."""


@dataclass
class Mapping:
    kind: str
    columns: dict[str, Recipe] = field(default_factory=dict)
    # Headings that are left out on purpose, and so with no warning.
    ignore: list[str] = field(default_factory=list)
    # The one tab that it is for, if not all.
    sheet: str = ""
    # In place of all that, a mapping for each file whose name has this shape.
    files: dict[str, "Mapping"] = field(default_factory=dict)
    # Headings whose cells are kept as they came, with each record, whether or not a column takes them.
    keep: list[str] = field(default_factory=list)
    # The sheet is another program's or another person's, so what does not fit is adapted and not refused.
    adapt: bool = False

    def for_file(self, name: str) -> "Mapping | None":
        if not self.files:
            return self
        return next((each for shape, each in self.files.items() if fnmatch(name.lower(), shape.lower())), None)

    @classmethod
    def read(cls, file: IO[bytes]) -> Self:
        return cls.load(file.read(MAX_BYTES + 1))

    @classmethod
    def load(cls, content: bytes) -> Self:
        if len(content) > MAX_BYTES:
            raise _faulty(_("El mapeo pasa de 1 MB."))
        try:
            return cls.parse(json.loads(content))
        except (ValueError, RecursionError) as error:
            raise _faulty(_("El mapeo no es un JSON válido en UTF-8: %s.") % error) from None

    @classmethod
    def parse(cls, given: object) -> Self:
        if isinstance(given, dict) and isinstance(files := given.get("files"), dict) and files:
            if given.keys() - {"format", "files"} or any(
                "files" in each for each in files.values() if isinstance(each, dict)
            ):
                raise _faulty(_("Un mapeo con «files» no lleva más claves, ni otro «files» dentro."))
            shared = {"format": given.get("format", FORMAT)}
            parsed = {
                name: cls.parse({**shared, **each} if isinstance(each, dict) else None) for name, each in files.items()
            }
            return cls("", files=dict(parsed))
        if (
            not isinstance(given, dict)
            or not isinstance(given.get("columns"), dict)
            or str(given.get("kind")) not in MAPPED_KINDS
        ):
            raise _faulty(_("Un mapeo necesita «columns» y un «kind» de estos: %s.") % ", ".join(MAPPED_KINDS))
        if given.get("format", FORMAT) != FORMAT:
            raise _faulty(_("El mapeo es de una versión más reciente de Carnaval. Actualice el programa."))
        if unknown := given.keys() - {"format", "kind", "columns", "ignore", "sheet", "keep", "adapt"}:
            raise _faulty(_("El mapeo tiene una clave desconocida, «%s».") % min(unknown))
        kind, columns = MAPPED_KINDS[given["kind"]], {}
        for name, steps in given["columns"].items():
            column = kind.column_headed(name)
            if column is None or column.name in columns:
                hint = cells.suggestion(name, (known.name for known in kind.columns if known.name not in columns))
                raise _faulty(_("El mapeo repite o inventa la columna «%s».") % name + hint)
            columns[column.name] = recipe = Recipe.parse(name, steps)
            # Two dates are a start and an end, unless a step is to tell them apart. An old catalogue's are lines.
            is_plain = not (recipe.conversion or recipe.capture or recipe.split or recipe.translate or recipe.blank)
            if column.name == "fechas" and len(recipe.sources) == 2 and is_plain and not kind.is_archival:
                recipe.conversion = "fechas"
        try:
            ignore, keep = (_texts(given.get(name, [])) for name in ("ignore", "keep"))
            adapt = cells.boolean(_text(given.get("adapt", False)))
            return cls(kind.name, columns, ignore, _text(given.get("sheet", "")), keep=keep, adapt=adapt)
        except (TypeError, InputError):
            detail = _("En un mapeo, «ignore» y «keep» son listas de textos, «sheet» un texto, y «adapt» true o false.")
            raise _faulty(detail) from None

    def as_json(self) -> dict[str, object]:
        if self.files:
            return {"format": FORMAT, "files": {name: each.as_json() for name, each in self.files.items()}}
        columns = {name: recipe.as_json() for name, recipe in self.columns.items()}
        optional = {"ignore": self.ignore, "keep": self.keep, "sheet": self.sheet, "adapt": self.adapt}
        return {"format": FORMAT, "kind": self.kind, "columns": columns, **{k: v for k, v in optional.items() if v}}

    def accounts_for(self, heading: str) -> bool:
        return cells.key_of(heading) in self.headings

    @cached_property
    def headings(self) -> set[str]:
        """The keys of the headings that it accounts for."""
        return {
            cells.key_of(name)
            for name in (*self.ignore, *self.keep, *(s for recipe in self.columns.values() for s in recipe.sources))
        }


def constant_in(text: str) -> tuple[str, str] | None:
    """The column and the value of `anio=2012`, if it has both."""
    column, _sign, value = (part.strip() for part in text.partition("="))
    return (column, value) if column and value else None


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "sí" if value else "no"
    if not isinstance(value, str | int | float) or regex.search(r"[\x00\p{Cs}]", str(value)):
        raise TypeError(_("debe ser un texto"))
    return str(value)


def _texts(value: object) -> list[str]:
    return [text for item in (value if isinstance(value, list) else [value]) if (text := _text(item))]


def _pattern(value: object) -> str:
    # The library unrolls counted repetitions, so a nest of large ones would take minutes to compile.
    counts = [int(count) for count in regex.findall(r"\{(\d{1,9})", _text(value))]
    if len(_text(value)) > _MAX_PATTERN_LENGTH or math.prod(count or 1 for count in counts) > 100_000:
        raise TypeError(_("el patrón es demasiado largo"))
    return regex.compile(_text(value)).pattern


def _position(value: object) -> int:
    if type(value) is not int or value == 0:
        raise TypeError(_("debe ser un número, desde 1, o desde -1 por el final"))
    return value


def _pairs(value: object) -> dict[str, str]:
    if not isinstance(value, dict):
        raise TypeError(_("debe ser un objeto, con cada valor y su traducción"))
    return {_text(old): _text(new) for old, new in value.items()}


def _conversion(value: object) -> str:
    if _text(value) not in CONVERSIONS:
        raise TypeError(_("debe ser uno de estos: %s") % ", ".join(CONVERSIONS))
    return _text(value)


_FIELDS = {"from": "sources", "as": "conversion"}
_STEPS: dict[str, Callable[[object], object]] = {
    "from": _texts,
    "constant": _text,
    "as": _conversion,
    "capture": _pattern,
    "split": _texts,
    "part": _position,
    "blank": _texts,
    "translate": _pairs,
    "default": _text,
}


def _faulty(detail: str) -> InputError:
    return InputError("mapeo", detail)
