"""What the catalogue answers when it refuses a change."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models
from django.utils.translation import gettext as _

_MAX_NAMED = 10


@dataclass(frozen=True)
class Subject:
    """A record named in a message. Its label is read before the refused change is rolled back."""

    label: str
    is_public: bool

    @classmethod
    def of(cls, record: models.Model) -> Self:
        manager = type(record)._default_manager
        is_public = hasattr(manager, "public") and manager.public().filter(pk=record.pk).exists()
        return cls(f"{record._meta.verbose_name} «{record}»", is_public)


@dataclass(frozen=True)
class Violation:
    code: str
    message: str
    model: type[models.Model] | None = None
    field: str | None = None
    subjects: Sequence[Subject] = ()
    # How many more records were involved than `subjects` names.
    others: int = 0

    @classmethod
    def naming(cls, code: str, message: str, records: Iterable[models.Model]) -> Self:
        ordered = sorted(set(records), key=lambda record: (record._meta.label, record.pk))
        named = [Subject.of(record) for record in ordered[:_MAX_NAMED]]
        return cls(code, message, subjects=named, others=len(ordered) - len(named))

    def text(self, *, private: bool = True) -> str:
        labels = [subject.label for subject in self.subjects if private or subject.is_public]
        if not labels:
            return self.message
        if private and self.others:
            labels.append(_("y %d más") % self.others)
        return _("%(message)s Véase: %(records)s.") % {"message": self.message, "records": "; ".join(labels)}


class Refusal(ValidationError):
    """A ValidationError whose codes are rule ids. Nothing of the refused change was stored."""

    def __init__(self, violations: Sequence[Violation]) -> None:
        self.violations = list(violations)
        errors: dict[str, list[ValidationError]] = {}
        for violation in violations:
            error = ValidationError(violation.text(), code=violation.code)
            errors.setdefault(violation.field or NON_FIELD_ERRORS, []).append(error)
        super().__init__(errors)
        self.args = (self.violations,)

    @property
    def codes(self) -> set[str]:
        return {violation.code for violation in self.violations}


def violations_in(error: ValidationError, model: type[models.Model] | None = None) -> list[Violation]:
    """Any ValidationError as violations, so that callers report one kind of thing."""
    if isinstance(error, Refusal):
        return error.violations
    by_field = getattr(error, "error_dict", None) or {NON_FIELD_ERRORS: error.error_list}
    return [
        Violation(item.code or "invalid", item.messages[0], model, None if field == NON_FIELD_ERRORS else field)
        for field, items in by_field.items()
        for item in items
    ]
