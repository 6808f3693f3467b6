"""A rule is an id and its clauses. Each clause has a message, and a check that the database enforces."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from functools import cache, cached_property
from importlib import import_module
from typing import Self, cast

from django.apps import apps
from django.db import models
from django.db.models import Count, ExpressionWrapper, F, Window
from django_stubs_ext import StrOrPromise

from carnaval.core.db.sql import as_sql, rows_of
from carnaval.core.rules.violation import Refusal, Subject, Violation

RULES: dict[str, "Rule"] = {}
CLAUSES: dict[str, "Clause"] = {}

CURRENT_YEAR = "extract(year FROM now() AT TIME ZONE 'Europe/Madrid')"


@dataclass
class Clause:
    label: str
    message: StrOrPromise
    _: KW_ONLY
    field: str | None = None
    # Tells apart two clauses of one rule on one model.
    name: str = ""
    # The rule also answers for `field` being left empty, in place of the generic "required".
    requires_field: bool = False
    rule_id: str = ""

    @property
    def key(self) -> str:
        return "__".join(filter(None, [self.rule_id, self.label.split(".")[1].lower(), self.name]))

    @cached_property
    def model(self) -> type[models.Model]:
        return apps.get_model(self.label)

    def violation(self, *subjects: Subject) -> Violation:
        return Violation(self.rule_id, str(self.message), self.model, self.field, subjects)

    def refusal(self) -> Refusal:
        return Refusal([self.violation()])

    def offenders(self) -> list[int]:
        """The ids of every stored row that breaks this clause, found with one query."""
        raise NotImplementedError


@dataclass(kw_only=True)
class Declared(Clause):
    """A unique or check constraint. Its model lists it through `constraints_of`."""

    unique: tuple[str | F | models.Func, ...] = ()
    # The rows that `unique` applies to. Without `unique`, what every row must meet.
    condition: models.Q | None = None

    def constraint(self) -> models.BaseConstraint:
        if not self.unique:
            assert self.condition is not None
            return models.CheckConstraint(condition=self.condition, name=self.key)
        names = tuple(part for part in self.unique if isinstance(part, str))
        if names == self.unique:
            return models.UniqueConstraint(fields=names, condition=self.condition, name=self.key)
        return models.UniqueConstraint(*self.unique, condition=self.condition, name=self.key)

    @cached_property
    def reads(self) -> frozenset[str]:
        """The attributes that it is about."""
        parts = [F(part) if isinstance(part, str) else part for part in self.unique]
        names = models.Q(*parts, self.condition or models.Q()).referenced_base_fields
        options = self.model._meta
        return frozenset(
            cast(models.Field, options.pk if name == "pk" else options.get_field(name)).attname for name in names
        )

    def offenders(self) -> list[int]:
        return _ids(self._offenders_sql)

    @cached_property
    def _offenders_sql(self) -> str:
        rows = self.model._base_manager.all()
        if self.condition:
            # As in a constraint, an unknown (NULL) answer neither breaks a check nor joins an index.
            holds = ExpressionWrapper(self.condition, output_field=models.BooleanField())
            rows = rows.alias(holds=holds).filter(holds=bool(self.unique))
        if self.unique:
            parts = [F(part) if isinstance(part, str) else part for part in self.unique]
            rows = rows.filter(*(models.lookups.IsNull(part, False) for part in parts))
            rows = rows.alias(alike=Window(Count("pk"), partition_by=parts)).filter(alike__gt=1)
        return as_sql(rows.values("pk"))


@dataclass(kw_only=True)
class Guard(Clause):
    """Refuses a row as it is written. `when` is SQL over NEW and, for an UPDATE, OLD."""

    on: str
    when: str

    def offenders(self) -> list[int]:
        if "INSERT" not in self.on:
            return []  # It refuses a change, which leaves no trace in the row.
        options = self.model._meta
        return _ids(f"SELECT new.{options.pk.column} FROM {options.db_table} new WHERE {self.when}")

    @classmethod
    def frozen(cls, label: str, field: str, message: StrOrPromise) -> Self:
        return cls(label, message, field=field, name="fijo", on="UPDATE", when=f"NEW.{field} <> OLD.{field}")

    @classmethod
    def required(cls, label: str, relation: str, message: StrOrPromise) -> Self:
        """NOT NULL would refuse the row too, but without naming the rule."""
        when = f"NEW.{relation}_id IS NULL"
        return cls(
            label,
            message,
            field=relation,
            name=relation,
            requires_field=True,
            on="INSERT OR UPDATE",
            when=when,
        )


@dataclass(frozen=True)
class Watch:
    """Rows whose insertion, deletion or change in `columns` may break a check.

    `key` is the column that holds the id of the row to check. Where that takes a query, `via` is
    that query, with `{ids}` standing for the array of keys.
    """

    table: str
    key: str = "id"
    columns: tuple[str, ...] = ()
    via: str = "SELECT unnest({ids})"

    @property
    def topic(self) -> str:
        return f"{self.table}.{self.key}:{','.join(self.columns)}"


@dataclass(kw_only=True)
class Check(Clause):
    """Holds at commit, and may span tables. `broken` is SQL that is true for an offending row `s`."""

    broken: str
    # The model's own columns that `broken` reads.
    columns: tuple[str, ...] = ()
    watch: tuple[Watch, ...] = ()
    # What `s` ranges over, when it is not the model's table.
    source: str = ""

    @property
    def pk_column(self) -> str:
        return str(self.model._meta.pk.column)

    @property
    def watches(self) -> tuple[Watch, ...]:
        return (Watch(self.model._meta.db_table, self.pk_column, self.columns), *self.watch)

    def offenders_sql(self) -> str:
        source = self.source or self.model._meta.db_table
        return f"SELECT s.{self.pk_column}::bigint FROM {source} s WHERE ({self.broken})"

    def offenders(self, among: Iterable[int] | None = None) -> list[int]:
        if among is None:
            return _ids(self.offenders_sql())
        ids = ",".join(str(int(pk)) for pk in among)
        return _ids(f"{self.offenders_sql()} AND s.{self.pk_column} = ANY('{{{ids}}}'::bigint[])")


def _ids(query: str) -> list[int]:
    return sorted(pk for (pk,) in rows_of(query))


class Rule:
    def __init__(self, id: str, *clauses: Clause) -> None:
        if id in RULES:
            raise ValueError(f"Rule {id} is defined twice.")
        self.id = id
        self.clauses: list[Clause] = []
        # The signal receivers that write what it asks for, so that an ordinary save meets it.
        self.keepers: list[Callable[..., object]] = []
        RULES[id] = self
        self.extend(*clauses)

    def extend(self, *clauses: Clause) -> None:
        """Apply the rule to the models of an app further up."""
        for clause in clauses:
            clause.rule_id = self.id
            if clause.key in CLAUSES or len(clause.key) > 63:
                raise ValueError(f"Clause {clause.key} needs a shorter or distinct name.")
            CLAUSES[clause.key] = clause
            self.clauses.append(clause)
        _clauses_of.cache_clear()
        _requiring.cache_clear()

    def is_broken_by(self, record: models.Model) -> bool:
        """Whether a stored row breaks one of the clauses that wait for the commit."""
        checks = (c for c in self.clauses if isinstance(c, Check) and isinstance(record, c.model))
        return any(check.offenders([record.pk]) for check in checks)


def constraints_of(label: str) -> list[models.BaseConstraint]:
    """The constraints that the rules of the model's app declare for it."""
    import_module(f"{label.split('.')[0]}.rules")
    return [c.constraint() for c in CLAUSES.values() if isinstance(c, Declared) and c.label == label]


def clauses_of(model: type[models.Model]) -> Iterator[Clause]:
    return iter(_clauses_of(model))


def clause_requiring(model: type[models.Model], field: str) -> Clause | None:
    return _requiring(model).get(field)


@cache
def _clauses_of(model: type[models.Model]) -> list[Clause]:
    return [clause for clause in CLAUSES.values() if issubclass(model, clause.model)]


@cache
def _requiring(model: type[models.Model]) -> dict[str | None, Clause]:
    return {clause.field: clause for clause in reversed(_clauses_of(model)) if clause.requires_field}
