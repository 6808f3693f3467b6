"""Whether each record is public is defined once, in an app's `privacy`, and read from a table that commits keep.

A row holds the day from which its record is public: `ALWAYS`, `NEVER`, or the end of an embargo. With no row, it is
hidden. A transaction that has outdated some rows reads the definitions instead, so it writes and locks nothing.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

from django.db import models
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models.sql.compiler import SQLCompiler

from carnaval.core.db.sql import may_have_written
from carnaval.core.rules import Watch
from carnaval.core.visibility.rights import ALWAYS, NEVER, Rights

TABLE = "core_visibility"

# SQL that is true if the record of a model, whose id is an SQL expression, is public.
IsPublic = Callable[[type[models.Model], str], str]


@dataclass
class Visibility:
    """The definition for a model's records or, with `text`, for one restricted field of theirs."""

    # Stored in each row. A definition may ask only about those with lower numbers.
    number: int
    model: type[models.Model]
    # Each gives SQL over the record's row, `s`. All must hold.
    conditions: list[Callable[[IsPublic], str]]
    # The model's own columns that they read.
    columns: tuple[str, ...] = ()
    # What else may change the answer. A query may read the `outdated` ids of earlier definitions, and its own so far.
    sources: list[Watch | str] = field(default_factory=list)
    # Readers test these on the record itself. What is stored of them only tells a `Lookout` how they were.
    rights: Rights | None = None
    text: str = ""
    # The field whose very purpose is to publish the record, where it has no `rights`.
    switch: str = ""
    # The subtype, or several, whose records are the only ones that can be hidden.
    subtype: type[models.Model] | tuple[type[models.Model], ...] | None = None
    # Gives statements that note in the records `_ids` why they are hidden, before the cause can go. Each locks its rows
    # with the clause `{lock}`.
    remember: Callable[[IsPublic], list[str]] = field(default=lambda is_public: [])
    # Triggers of its own.
    script: str = ""

    @property
    def hideable(self) -> tuple[type[models.Model], ...]:
        return self.subtype if isinstance(self.subtype, tuple) else (self.subtype or self.model,)

    @property
    def outdated(self) -> str:
        """The array of ids whose answer a transaction may have changed."""
        return f"_outdated_{self.number}"

    @property
    def topic(self) -> str:
        """Under which a commit queues the ids whose answer has changed, for other followers."""
        return f"visibility:{self.number}"

    @property
    def own_watch(self) -> Watch:
        options = self.model._meta
        return Watch(options.db_table, str(options.pk.column), (*self.columns, *self._of_rights))

    @property
    def switches(self) -> list[str]:
        """The columns that nobody edits without meaning to show, or hide, this very thing."""
        return [self.switch] if self.switch else self._of_rights

    @property
    def _of_rights(self) -> list[str]:
        return [*self.rights.names[:2], *filter(None, [self.text])] if self.rights else []

    def defined(self, key: str, is_public: IsPublic) -> str:
        """The day from which it is public, or NULL if there is no such record or text."""
        options = self.model._meta
        holds = " AND ".join(f"({condition(is_public)})" for condition in self.conditions)
        since = self.rights.since_sql("s") if self.rights else ALWAYS
        has_text = f" AND s.{self.text} <> ''" if self.text else ""
        return f"""(SELECT CASE WHEN {holds} THEN {since} ELSE {NEVER} END
            FROM {options.db_table} s WHERE s.{options.pk.column} = {key}{has_text})"""

    def stored(self, key: str) -> str:
        return f"(SELECT since FROM {TABLE} shown WHERE shown.id = {key} AND shown.kind = {self.number})"

    def by_table(self, key: str, *, in_bulk: bool = False) -> str:
        """Row by row, in a form that the planner expects nearly every row to pass.

        `in_bulk` is a join, which counts a whole table sooner. The planner expects few rows of it, and may start there.
        """
        row = f"FROM {TABLE} shown WHERE shown.id = {key} AND shown.kind = {self.number} AND shown.since = {ALWAYS}"
        return f"EXISTS (SELECT {row})" if in_bulk else f"((SELECT true {row}) IS NOT NULL)"

    def by_definition(self, key: str) -> str:
        return f"(carnaval_visibility_{self.number}({key}) = {ALWAYS}) IS TRUE"

    def up_to_date(self, key: str) -> str:
        """True to the transaction's own writes, at whatever moment it is run."""
        return f"""CASE WHEN (SELECT carnaval_visibility_is_outdated()) THEN {self.by_definition(key)}
            ELSE ({self.stored(key)} = {ALWAYS}) IS TRUE END"""

    def hidden_among(self, ids: str) -> str:
        """A query for how many of an array's records are hidden. It gives NULL if the transaction has outdated any.

        They are few, and have an index of their own.
        """
        rows = f"{TABLE} WHERE id = ANY({ids}) AND kind = {self.number} AND since <> {ALWAYS}"
        return f"SELECT CASE WHEN NOT carnaval_visibility_is_outdated() THEN (SELECT count(*) FROM {rows}) END"


VISIBILITIES: dict[int, Visibility] = {}
# Those that `public()` reads.
OF_MODEL: dict[type[models.Model], Visibility] = {}


def define(visibility: Visibility) -> Visibility:
    if VISIBILITIES.setdefault(visibility.number, visibility) is not visibility:
        raise ValueError(f"Visibility {visibility.number} is defined twice.")
    if not visibility.rights:
        OF_MODEL.update(dict.fromkeys([visibility.model, *visibility.hideable], visibility))
    return visibility


def hidden_with(number: int, model: type[models.Model], **keys: type[models.Model]) -> Visibility:
    """For records that are public while those that these columns point to are."""

    def condition(is_public: IsPublic) -> str:
        return " AND ".join(f"(s.{key} IS NULL OR {is_public(other, f's.{key}')})" for key, other in keys.items())

    rows = f"SELECT id FROM {model._meta.db_table}"
    sources = (f"{rows} WHERE {key} = ANY({OF_MODEL[other].outdated})" for key, other in keys.items())
    return Visibility(number, model, [condition], tuple(keys), [*sources])


class IsShown(models.Func):
    """The record with the id in `key` is public."""

    output_field = models.BooleanField()

    def __init__(self, model: type[models.Model], key: str = "pk", *, in_bulk: bool = False) -> None:
        super().__init__(key)
        self.number, self.in_bulk = OF_MODEL[model].number, in_bulk

    def as_postgresql(self, compiler: SQLCompiler, connection: BaseDatabaseWrapper) -> tuple[str, list[str | int]]:
        key, parameters = compiler.compile(self.get_source_expressions()[0])
        visibility = VISIBILITIES[self.number]
        if may_have_written(connection):
            return visibility.up_to_date(key), [*parameters, *parameters]
        return visibility.by_table(key, in_bulk=self.in_bulk), list(parameters)
