"""The base classes of every model in the catalogue."""

import copy
from collections.abc import Callable, Collection, Container, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Protocol, Self, TypeVar, cast

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.expressions import Combinable
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from carnaval.core.db.remembering import Remembering, untouched_fields
from carnaval.core.db.sql import ask
from carnaval.core.expressions import Fold, SortKey, has_line
from carnaval.core.fields import KeptField
from carnaval.core.hooks import Hook
from carnaval.core.rules import Declared, Refusal, Violation, change, limits, rehearsal
from carnaval.core.rules.change import in_change, newly_broken
from carnaval.core.rules.definition import clause_requiring, clauses_of
from carnaval.core.rules.violation import violations_in
from carnaval.core.text import fold
from carnaval.core.visibility import privacy
from carnaval.core.visibility.requester import Requester
from carnaval.core.visibility.rights import IDLE_EMBARGO, Rights, rights_of

EMPTY_CODES = {"required", "null", "blank"}
# While a form cleans its instance. It rehearses afterwards, with its many-to-many lists.
REHEARSAL_POSTPONED = ContextVar("rehearsal_postponed", default=False)

_R = TypeVar("_R", bound="Record", covariant=True)


@dataclass(frozen=True)
class Notice:
    """A doubt about a value that is stored all the same."""

    code: str
    field: str
    message: str


class Keys(Protocol):
    def natural_key(self, record: "Record") -> tuple[str | int, ...]: ...

    def get_by_natural_key(self, model: type["Record"], *parts: object) -> int: ...


# Natural keys span every app, so the one that loads fixtures defines them.
NATURAL_KEYS: Hook[Keys] = Hook()


class RecordQuerySet(models.QuerySet[_R]):
    def get_by_natural_key(self, *parts: object) -> _R:
        return self.get(pk=NATURAL_KEYS.run()[0].get_by_natural_key(self.model, *parts))

    def public(self, *, unless: bool = False, in_bulk: bool = False) -> Self:
        """`in_bulk` is quicker where most of the table is read, as to count it."""
        return self if unless else self.filter(privacy.public_rows(self.model, in_bulk=in_bulk))

    def visible_to(self, user: Requester) -> Self:
        return self if privacy.sees_all(user, self.model) else self.public()

    def same_text(self, **texts: str) -> Self:
        return self.filter(*(models.lookups.Exact(Fold(name), fold(text)) for name, text in texts.items()))

    def called(self, name: str) -> Self:
        """The terms with this name or, failing that, with this variant."""
        named = self.same_text(nombre=name)
        if hasattr(self.model, "variantes") and not named.exists():
            return self.filter(has_line("variantes", [fold(name)]))
        return named

    def delete(self) -> tuple[int, dict[str, int]]:
        with change():
            return super().delete()

    delete.queryset_only = True  # type: ignore[attr-defined]
    delete.alters_data = True  # type: ignore[attr-defined]


_Manager = models.Manager.from_queryset(RecordQuerySet)


class RecordManager(_Manager[_R]):
    pass


class Record(Remembering):
    """A row of the catalogue. Saving or deleting one is a `change()`, so it obeys every rule."""

    public_fields: ClassVar[tuple[str, ...]] = ()
    # No row is public, and the model's own permissions are enough to see all that `public_fields` lists.
    is_for_staff: ClassVar[bool] = False
    # Public fields that each record's own `Rights` may close.
    restricted: ClassVar[dict[str, Rights]] = {}
    # Fields that number it within another record, with the column that points to that.
    numbered_within: ClassVar[dict[str, str]] = {}
    # Paths that `q` and the admin's search box look in.
    search_paths: ClassVar[tuple[str, ...]] = ()
    # Relations that `__str__` reads, so that lists can fetch them ahead.
    label_relations: ClassVar[tuple[str, ...]] = ()
    # Those that it reads only in a record that was deleted under an earlier release.
    past_label_relations: ClassVar[tuple[str, ...]] = ()
    # The columns that `__str__` reads, where the table has many more.
    label_fields: ClassVar[tuple[str, ...]] = ()
    # Names that users know as fields, and the path where each is kept.
    aliases: ClassVar[dict[str, str]] = {}
    # Kept by the program: recorded in the history, but neither shown there nor taken back.
    is_bookkeeping: ClassVar[bool] = False
    # Its texts are copies, which are kept as they came: no limit applies to them.
    is_verbatim: ClassVar[bool] = False

    objects: ClassVar[RecordManager[Self]] = RecordManager()

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        with self.saving():
            super().save(*args, **kwargs)

    @contextmanager
    def saving(self) -> Iterator[None]:
        """A change that saves this record."""
        before = copy.copy(self)
        try:
            with change():
                yield
        except ValidationError:
            # Forget the ids of rows that were rolled back, so that the record can be corrected and saved.
            self.__dict__ = before.__dict__
            raise

    def delete(self, using: str | None = None, keep_parents: bool = False) -> tuple[int, dict[str, int]]:
        with change():
            return super().delete(using, keep_parents)

    def full_clean(
        self,
        exclude: Iterable[str] | None = None,
        validate_unique: bool = True,
        validate_constraints: bool = True,
    ) -> None:
        """Django's checks, the limits, and then every rule that `save()` would raise.

        A rule about an excluded field is reported as a non-field error. One that is left empty counts as empty, unless
        it is a required relation: Django's custom is to give that after validating.
        """
        excluded, violations = set(exclude or ()), []
        limits.tidy(self, excluded)
        try:
            super().full_clean(excluded, validate_unique, validate_constraints=False)
        except ValidationError as error:
            violations = [self._as_rule(found) for found in violations_in(error, type(self))]
        skipped, held = excluded | {violation.field for violation in violations}, vars(self)
        skipped.update(untouched_fields(self))
        fields = (field for field in self._meta.concrete_fields if skipped.isdisjoint((field.name, field.attname)))
        violations += limits.excesses_in(self, {field.name: held.get(field.attname) for field in fields})
        if validate_constraints:
            faulty = {violation.field for violation in violations if violation.field}
            violations += self._broken_constraints(excluded | faulty, untouched_fields(self))
            if not violations and not REHEARSAL_POSTPONED.get():
                violations = self.rehearse()
        if violations:
            raise Refusal(self.placed(violations, {field.name for field in self._meta.fields} - excluded))

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        """Within a change, a link that is as it was read is not looked up: its foreign key answers for it."""
        untouched = untouched_fields(self) if in_change() else ()
        keys = (field for field in self._meta.concrete_fields if isinstance(field, models.ForeignKey))
        sound = (key for key in keys if key.attname in untouched and not key.remote_field.limit_choices_to)
        super().clean_fields({*(exclude or ()), *(key.name for key in sound if getattr(self, key.attname) is not None)})

    def rehearse(self, then: Callable[[Self], None] = lambda saved: None) -> list[Violation]:
        """What would be refused in saving a copy and, in the same change, doing `then` with it. Nothing is stored."""
        stand_in = self.stand_in()
        if stand_in._awaits_a_relation():
            return []
        if missing := list(stand_in._missing()):
            return missing
        is_a_step = in_change()
        try:
            with rehearsal():
                if is_a_step:
                    # What the earlier steps have yet to mend is not this record's fault.
                    newly_broken()
                stand_in.save()
                then(stand_in)
        except ValidationError as error:
            return violations_in(error, type(self))
        return []

    def stand_in(self) -> Self:
        """A copy to rehearse with. It draws nothing from a sequence, which no rollback would give back."""
        other = copy.copy(self)
        vars(other).pop("_prefetched_objects_cache", None)
        key = next(field for field in self._meta.concrete_fields if field.primary_key)
        if isinstance(key, models.AutoField) and self.pk is None and getattr(self, key.attname) is None:
            # An event's id is in its documents' codes. This one is apart from that of any other rehearsal.
            setattr(other, key.attname, -ask("SELECT pg_backend_pid()"))
        return other

    def _awaits_a_relation(self) -> bool:
        """As in the inlines of a new record, or a form that is completed after `save(commit=False)`."""
        keys = [field for field in self._meta.concrete_fields if isinstance(field, models.ForeignKey)]
        if any(related.pk is None for key in keys if (related := key.get_cached_value(self, None))):
            return True
        required = (key for key in keys if not (key.null or key.blank or key.auto_created))
        return self._state.adding and any(getattr(self, key.attname) is None for key in required)

    def _missing(self) -> Iterator[Violation]:
        """NOT NULL would refuse them too, but in the database's words."""
        for field in self._meta.concrete_fields:
            if not (field.null or field.blank or field.auto_created) and vars(self).get(field.attname, "") is None:
                message = gettext("Rellene el campo «{}».").format(field.verbose_name)
                yield self._as_rule(Violation("required", message, type(self), field.name))

    @classmethod
    def placed(cls, violations: Iterable[Violation], fields: Container[str]) -> list[Violation]:
        """Each on the one of these fields where it is corrected, or on none."""
        return [
            replace(each, field=name if (name := cls.input_for(each) or "") in fields else None) for each in violations
        ]

    def validate_constraints(self, exclude: Collection[str] | None = None) -> None:
        if violations := self._broken_constraints(set(exclude or ())):
            raise Refusal(violations)

    def _broken_constraints(self, exclude: set[str], untouched: Collection[str] = ()) -> list[Violation]:
        """One that reads only `untouched` columns is met by the stored row."""
        violations = []
        for clause in clauses_of(type(self)):
            if isinstance(clause, Declared) and not (untouched and clause.reads.issubset(untouched)):
                try:
                    clause.constraint().validate(clause.model, self, exclude=exclude)
                except ValidationError:
                    field = None if clause.field in exclude else clause.field
                    violations.append(replace(clause.violation(), field=field))
        return violations

    @classmethod
    def _as_rule(cls, violation: Violation) -> Violation:
        clause = clause_requiring(cls, violation.field or "") if violation.code in EMPTY_CODES else None
        return clause.violation() if clause else violation

    @classmethod
    def input_for(cls, violation: Violation) -> str | None:
        """The field of this record where a violation is corrected, if it has one."""
        other = violation.model
        if other is None or not violation.field:
            return None
        if issubclass(cls, other) or issubclass(other, cls):
            return violation.field
        management = getattr(cls, "gestion", None)
        return f"gestion__{violation.field}" if management and management.related.related_model is other else None

    @classmethod
    def label_annotations(cls) -> dict[str, models.Expression | models.Subquery]:
        """Annotations that spare `__str__` a query."""
        return {}

    def _get_FIELD_display(self, field: models.Field) -> str:
        """Django's translates every choice to find one."""
        value = getattr(self, field.attname)
        return next((str(label) for stored, label in field.flatchoices if stored == value), value)

    @classmethod
    def label_order(cls) -> Combinable:
        """What a list is sorted by when it is sorted by these records."""
        return models.F("pk")

    def clean(self) -> None:
        super().clean()
        if rights := rights_of(type(self)):
            rights.refuse_contradiction(self)

    def notices(self) -> Iterator[Notice]:
        if (rights := rights_of(type(self))) and rights.is_contradictory(self):
            message = _("Es público desde ya, a pesar de su fecha de embargo. Elija «Bajo embargo», o borre la fecha.")
            yield Notice(IDLE_EMBARGO, rights.names[1], str(message))

    def rows_to_lock(self) -> list[models.QuerySet["Record"]]:
        """Where the fields that are edited as this record's are stored."""
        rows: list[models.QuerySet[Record]] = [type(self)._base_manager.filter(pk=self.pk)]
        if management := getattr(type(self), "gestion", None):
            rows.append(management.related.related_model._base_manager.filter(pk=self.pk))
        return rows

    def would_disclose(self, values: Mapping[str, object] | None) -> bool:
        """Whether giving the record these values, or deleting it (None), could make private data public."""
        return any(rights.would_open(self, values or {}) for rights in self.restricted.values())

    def closed_fields(self) -> list[str]:
        return [name for name, rights in self.restricted.items() if not rights.is_open(self)]

    def natural_key(self) -> tuple[str | int, ...]:
        return NATURAL_KEYS.run()[0].natural_key(self)

    def needs_completion(self) -> bool:
        """Whether a fixture left out something that `save()` makes."""
        return False

    def keep_from(self, stored: Self) -> None:
        """Take what a fixture must not lose from the row that it is about to replace."""

    @classmethod
    def complete_fixture(cls) -> None:
        """Create the dependent rows that records loaded as they are still lack."""


def target_of(relation: models.Field | models.ForeignObjectRel) -> type[Record]:
    """The model at the other end of one of the catalogue's relations."""
    return cast("type[Record]", relation.related_model)


class TermManager(RecordManager[_R]):
    def get_by_natural_key(self, nombre: str) -> _R:
        return self.called(nombre).get()


class Term(Record):
    """An entry of an open list."""

    nombre = models.CharField(_("nombre"), max_length=200)

    public_fields: ClassVar[tuple[str, ...]] = ("nombre",)
    search_paths: ClassVar[tuple[str, ...]] = ("nombre",)
    # Migrations fill the ids up to this one.
    seeded_count: ClassVar[int] = 0

    objects: ClassVar[TermManager[Self]] = TermManager()

    class Meta:
        abstract = True
        ordering = [SortKey("nombre")]

    def __str__(self) -> str:
        return self.nombre

    @classmethod
    def label_order(cls) -> Combinable:
        return SortKey("nombre")


class ManagementRecord(Record):
    """The archivists' own notes on another record, created with it. Its primary key is that record."""

    class Meta:
        abstract = True

    @classmethod
    def complete_fixture(cls) -> None:
        missing = target_of(cls._meta.pk).objects.filter(models.Q(gestion=None)).order_by().values_list("pk", flat=True)
        cls.objects.bulk_create(cls.objects.model(**{"pk": pk}) for pk in missing)


class KeepsColumns(models.Model):
    """Mixed into a record that a sheet's row may describe."""

    datos_de_origen = KeptField()

    class Meta:
        abstract = True


class KindManager(RecordManager[_R]):
    """The rows of a shared table that are of one kind. The model names it in `kind`."""

    def get_queryset(self) -> RecordQuerySet[_R]:
        return super().get_queryset().filter(**cast(type[Kind], self.model).kind)


class Kind(models.Model):
    """Mixed into a subtype, whose new records start with the values in `kind`."""

    kind: ClassVar[dict[str, str]]

    class Meta:
        abstract = True

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        # Rows read from the database arrive as positional arguments.
        super().__init__(*args, **(kwargs if args else {**self.kind, **kwargs}))
