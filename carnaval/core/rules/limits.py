"""How long a text or a list may be, and how deep a tree.

A limit is met on entry, and is no constraint: what an archive already holds beyond one stays, and only may not grow.
"""

from collections.abc import Callable, Collection, Container, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from typing import cast

from django.db import models
from django.utils.translation import gettext as _

from carnaval.core.db.bulk import link_columns
from carnaval.core.db.sql import rows_of
from carnaval.core.fields import KeptField, NamesField
from carnaval.core.rules.violation import Refusal, Violation
from carnaval.core.text import lines, with_lf, without_controls

MAX_TITLE = 2000
MAX_DATES = 1000
# As much as the search reads of a text.
MAX_TEXT = 100_000
MAX_NAME = 500
MAX_ITEMS = 500
MAX_LEVELS = 50

TOO_LONG, TOO_DEEP = "max_length", "max_depth"

_BY_NAME = {"titulo": MAX_TITLE, "fechas": MAX_DATES}
# The relations that lead up a tree.
_ABOVE = ("padre", "generales")
# The level is capped, so that even a cycle ends.
_LONGEST_WAY = """
    WITH RECURSIVE way (start, id, level) AS (
        SELECT id, id, 1 FROM unnest(%s::bigint[]) id
        UNION
        SELECT way.start, step.{target}, way.level + 1 FROM way JOIN {table} step ON step.{source} = way.id
        WHERE step.{target} IS NOT NULL AND way.level <= {limit}
    ) SELECT start, max(level) FROM way GROUP BY start"""

_spares: ContextVar[Callable[[Violation], bool]] = ContextVar("spares", default=lambda excess: False)


@contextmanager
def sparing(is_spared: Callable[[Violation], bool] = lambda excess: True) -> Iterator[None]:
    """For values that are not new, but come from what an archive holds."""
    outer = _spares.get()
    token = _spares.set(lambda excess: is_spared(excess) or outer(excess))
    try:
        yield
    finally:
        _spares.reset(token)


def refuse(excesses: Iterable[Violation]) -> None:
    if found := unspared(excesses):
        raise Refusal(found)


def unspared(excesses: Iterable[Violation]) -> list[Violation]:
    return [excess for excess in excesses if not _spares.get()(excess)]


@cache
def text_fields(model: type[models.Model]) -> dict[str, models.Field]:
    """Those that people write in."""
    texts = (field for field in model._meta.concrete_fields if isinstance(field, models.CharField | models.TextField))
    typed = (field for field in texts if field.editable and not isinstance(field, KeptField))
    return {field.name: field for field in typed if not getattr(model, "is_verbatim", True)}


def longest(field: models.Field) -> int | None:
    """For a text whose column sets no length of its own."""
    is_free = isinstance(field, models.TextField) and not isinstance(field, NamesField)
    return _BY_NAME.get(field.name, MAX_TEXT) if is_free and field.name in text_fields(field.model) else None


@cache
def list_fields(model: type[models.Model]) -> frozenset[str]:
    """A record's own lists, and what a document records. An event or a work has any number of documents."""
    many = (field for field in model._meta.get_fields() if field.many_to_many)
    return frozenset(each.name for each in many if each.concrete != (getattr(each, "field", each).name == "documentos"))


def tidied(field: models.Field, text: str) -> str:
    """With no control character and, in a field of one line, no line break."""
    text = without_controls(text)
    is_broken = isinstance(field, models.CharField) and ("\n" in text or "\r" in text)
    return " ".join(lines(with_lf(text))) if is_broken else text


def tidy(record: models.Model, exclude: Container[str] = ()) -> None:
    """A text that is as it is stored is left so."""
    for name, field in text_fields(type(record)).items():
        text = None if name in exclude else vars(record).get(name)
        if isinstance(text, str) and (clean := tidied(field, text)) != text and text != stored_in(record, name):
            setattr(record, name, clean)


def stored_in(record: models.Model, name: str) -> object:
    """A column's value, or a list's ids. None if the record is new."""
    if record.pk is None:
        return None
    found = list(type(record)._base_manager.filter(pk=record.pk).order_by().values_list(name, flat=True))
    return [pk for pk in found if pk] if record._meta.get_field(name).many_to_many else next(iter(found), None)


def too_long(
    model: type[models.Model], values: Mapping[str, object], stored: Callable[[str], object] = lambda name: None
) -> Iterator[Violation]:
    """Among texts and lists. `stored` is only asked about a field that is beyond its limit."""
    texts, lists = text_fields(model), list_fields(model)
    for name, value in values.items():
        # A text no longer than a name is within every limit.
        if name in lists or (name in texts and isinstance(value, str) and len(value) > MAX_NAME):
            field = cast(models.Field, model._meta.get_field(name))
            for position, (size, limit, message) in enumerate(_sizes(field, value)):
                if size > limit and size > _sizes(field, stored(name) or "")[position][0]:
                    yield Violation(TOO_LONG, message() % {"length": size, "limit": limit}, model, name)


def _sizes(field: models.Field, value: object) -> list[tuple[int, int, Callable[[], str]]]:
    """Each way of measuring a value, with its limit."""
    if field.many_to_many:
        return [(len(cast(Collection[object], value)), MAX_ITEMS, _too_many)]
    if isinstance(field, NamesField):
        names = lines(with_lf(str(value)))
        return [(len(names), MAX_ITEMS, _too_many), (max(map(len, names), default=0), MAX_NAME, _too_long_a_line)]
    # A browser sends each line break as two characters.
    return [(len(with_lf(str(value))), limit, _too_long)] if (limit := longest(field)) else []


def _too_long() -> str:
    return _("Tiene %(length)d caracteres, y caben %(limit)d.")


def _too_many() -> str:
    return _("Tiene %(length)d elementos, y caben %(limit)d.")


def _too_long_a_line() -> str:
    return _("Una de sus líneas tiene %(length)d caracteres, y caben %(limit)d.")


@dataclass(frozen=True)
class Move:
    """A record that is put under others. All go by their ids."""

    model: type[models.Model]
    under: Collection[int]
    formerly_under: Collection[int] = ()
    # Only for one that may hold others already.
    pk: int | None = None


@cache
def way_up(model: type[models.Model]) -> models.Field | None:
    """The field that puts a record under others of its model, if they form a tree."""
    return next((field for field in (*model._meta.fields, *model._meta.many_to_many) if field.name in _ABOVE), None)


def ids_in(value: object) -> list[int]:
    """Of a relation's value: nothing, a record, an id, or a list of these."""
    items = value if isinstance(value, Iterable) else [value]
    return [cast(int, getattr(each, "pk", each)) for each in items if each is not None]


def too_deep(moves: Sequence[Move]) -> dict[int, Violation]:
    """By position among the moves, which may have been written or not."""
    found = {}
    for model in {move.model for move in moves}:
        field = cast(models.Field, way_up(model))
        own = {at: move for at, move in enumerate(moves) if move.model is model}
        own = {at: move for at, move in own.items() if {*move.under} - {*move.formerly_under}}
        depths = _levels(field, {pk for move in own.values() for pk in (*move.under, *move.formerly_under)}, up=True)
        heights = _levels(field, {move.pk for move in own.values() if move.pk}, up=False)
        for position, move in own.items():
            now, before = (max(map(depths.__getitem__, ids), default=0) for ids in (move.under, move.formerly_under))
            if now > before and now + heights.get(move.pk or 0, 1) > MAX_LEVELS:
                message = _("Habría más de %d niveles, uno dentro de otro. Póngalo más arriba.") % MAX_LEVELS
                found[position] = Violation(TOO_DEEP, message, model, field.name)
    return found


def _levels(field: models.Field, ids: Collection[int | None], *, up: bool) -> dict[int, int]:
    """How many there are from each record, itself included, to the top of its tree or to the bottom."""
    if isinstance(field, models.ManyToManyField):
        table, columns = link_columns(field)
    else:
        table, columns = field.model._meta.db_table, ("id", str(field.column))
    source, target = columns if up else columns[::-1]
    query = _LONGEST_WAY.format(table=table, source=source, target=target, limit=MAX_LEVELS)
    return dict(rows_of(query, list(ids))) if ids else {}


def excesses_in(record: models.Model, values: Mapping[str, object]) -> list[Violation]:
    """What giving a record these values, by the name of their field, would take beyond a limit."""
    model = type(record)
    found = list(too_long(model, values, lambda name: stored_in(record, name)))
    if (field := way_up(model)) and (under := ids_in(values.get(field.name))):
        found += too_deep([Move(model, under, ids_in(stored_in(record, field.name)), record.pk)]).values()
    return unspared(found)
