"""The database's text functions, for queries, constraints and indexes."""

from collections.abc import Iterable

from django.db.models import BooleanField, Func, Model, Q, QuerySet, Subquery, TextField
from django.db.models.expressions import Combinable, RawSQL
from django.db.models.lookups import Exact


class Fold(Func):
    """Equal for two texts that differ only in case, accents or surplus spaces."""

    function = "carnaval_fold"
    arity = 1
    output_field = TextField()


class FoldedWords(Func):
    """`Fold`, but for the spaces and the ñ, which is an n. ASCII is spared the slow function.

    The indexes of `WordParts` are used only while this SQL stays as it was when they were built.
    """

    template = """CASE WHEN octet_length(%(expressions)s) = length(%(expressions)s)
        THEN lower(%(expressions)s COLLATE "C")
        ELSE replace(carnaval_fold(%(expressions)s), 'ñ', 'n') END"""
    arity = 1
    output_field = TextField()


class _Spaced(Func):
    template = "(%(expressions)s)"
    arg_joiner = " || ' ' || "
    output_field = TextField()


class WordParts(Func):
    """What to index, with GIN, to find any part of a word in these fields. None may be null."""

    function = "carnaval_word_parts"
    output_field = TextField()

    def __init__(self, *fields: str) -> None:
        super().__init__(FoldedWords(_Spaced(*fields)))
        self.fields = fields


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

    def __init__(self, expression: str | Combinable, values: Iterable[object]) -> None:
        super().__init__(expression, RawSQL("%s", [list(values)]))


class Among(Func):
    """Like `__in`, for a subquery of few rows. The planner, which cannot know that, might read the whole table."""

    arg_joiner = " = ANY(ARRAY"
    template = "%(expressions)s)"
    output_field = BooleanField()

    def __init__(self, expression: str | Combinable, rows: QuerySet[Model, object]) -> None:
        super().__init__(expression, Subquery(rows))


class FoldedLines(Func):
    """The names in a `NamesField`, folded, as an array."""

    # Folding would turn a line break into a space. The cast cuts what would be too long for an index.
    template = """regexp_split_to_array(carnaval_fold(replace(%(expressions)s, chr(10), chr(31))),
        ' ?' || chr(31) || ' ?')::varchar(600)[]::text[]"""
    arity = 1
    output_field = TextField()


class _Overlap(Func):
    template = "%(expressions)s"
    arg_joiner = " && "
    output_field = BooleanField()


def has_line(field: str, folded: Iterable[str]) -> Q:
    """A `NamesField` holds one of these names. Where many rows have any, index its `FoldedLines`."""
    return ~Q(**{field: ""}) & Q(_Overlap(FoldedLines(field), RawSQL("%s::text[]", [list(folded)])))


def filled(field: str) -> Q:
    """The field holds something other than spaces."""
    return ~Q(Exact(Fold(field), ""))
