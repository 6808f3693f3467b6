"""The refusal to delete a record that others depend on."""

from collections.abc import Iterable

from django.db import models
from django.utils.translation import gettext as _

from carnaval.core.rules.violation import Refusal, Violation

PROTECTED = "protegido"


def protected_by(records: Iterable[models.Model]) -> Refusal:
    message = _("No se puede borrar mientras otros registros dependan de este. Cámbielos o bórrelos antes.")
    return Refusal([Violation.naming(PROTECTED, message, map(_meaningful, records))])


def _meaningful(record: models.Model) -> models.Model:
    """A row of a many-to-many table means nothing to an archivist: name the record that it keeps."""
    if not record._meta.auto_created:
        return record
    kept = next(f for f in record._meta.fields if f.remote_field and f.remote_field.on_delete is models.CASCADE)
    return getattr(record, kept.name)
