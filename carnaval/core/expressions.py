"""The database's text functions, for queries, constraints and indexes."""

from collections.abc import Iterable
from typing import Any

from django.db.models import BooleanField, Func, Q, TextField
from django.db.models.expressions import RawSQL
from django.db.models.lookups import Exact


class Fold(Func):
    """Equal for two texts that differ only in case, accents or surplus spaces."""

    function = "carnaval_fold"
    arity = 1
    output_field = TextField()


class SortKey(Func):
    """Spanish order, with numbers by value, whatever the server's locale."""

    template = 'carnaval_sort_key(%(expressions)s) COLLATE "C"'
    arity = 1
    output_field = TextField()


class IdentifierKey(Func):
    """Only the letters and digits of a DNI or CIF."""

    template = "regexp_replace(carnaval_fold(%(expressions)s), '[^0-9a-zñ]', '', 'g')"
    arity = 1
    output_field = TextField()


class Words(Func):
    """The runs of letters and digits, whatever separated them."""

    template = "btrim(regexp_replace(carnaval_fold(%(expressions)s), '[^0-9a-zñ]+', ' ', 'g'))"
    arity = 1
    output_field = TextField()


class AnyOf(Func):
    """Like `__in`, with the values as one array: Django is slow to prepare thousands of them one by one."""

    arg_joiner = " = ANY("
    template = "%(expressions)s)"
    output_field = BooleanField()

    def __init__(self, expression: Any, values: Iterable[Any]) -> None:
        super().__init__(expression, RawSQL("%s", [list(values)]))


def filled(field: str) -> Q:
    """The field holds something other than spaces."""
    return ~Q(Exact(Fold(field), ""))
