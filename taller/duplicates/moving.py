"""Makes what points to one record point to another, joining what the two had in common."""

from collections.abc import Iterator
from operator import attrgetter
from typing import cast

from django.db import models
from django.utils.translation import gettext as _

from carnaval.core.actions import save_record
from carnaval.core.history.tables import tracked_tables
from carnaval.core.models import Record, target_of
from carnaval.core.rules import Refusal, Violation
from carnaval.core.text import fold
from entidades.choices import UNKNOWN
from entidades.models import Rol, UsoInstrumento
from entidades.rules import ROL_UNICO, USO_UNICO
from eventos.models import Participacion
from eventos.rules import PARTICIPACION_UNICA
from obras.models import Creacion
from obras.rules.works import CREACION_UNICA

# The columns that no two rows may share, and the rule that says so.
_UNIQUE = {
    Rol: (("agrupacion_anio_id", "persona_id", "tipo_cargo"), ROL_UNICO),
    UsoInstrumento: (("agrupacion_anio_id", "instrumento_id"), USO_UNICO),
    Participacion: (("agrupacion_anio_id", "concurso_id"), PARTICIPACION_UNICA),
    Creacion: (("disenio_id", "entidad_id"), CREACION_UNICA),
}


def is_known(value: object) -> bool:
    return value is not None and fold(str(value)) not in ("", fold(UNKNOWN))


def are_in_conflict(one: object, other: object) -> bool:
    return is_known(one) and is_known(other) and fold(str(one)) != fold(str(other))


def both_texts(one: str, other: str) -> str:
    return f"{one}\n\n{other}" if are_in_conflict(one, other) else one or other


def keys_to(model: type[Record]) -> Iterator[models.ForeignKey]:
    """Every foreign key that may point to these records, those of many-to-many tables too."""
    for table in tracked_tables().values():
        for field in table.fields:
            if isinstance(field, models.ForeignKey) and field.many_to_one and issubclass(model, target_of(field)):
                yield field


def move_references(kept: Record, absorbed: Record) -> None:
    for key in keys_to(type(kept)):
        own, theirs = (key.model._base_manager.filter(**{key.attname: record.pk}) for record in (kept, absorbed))
        if key.model._meta.auto_created:
            other_end = next(
                field.attname for field in key.model._meta.fields if field.is_relation and field is not key
            )
            if key.model._meta.get_field(other_end).related_model is key.related_model:
                # A link between the two would become one from the kept record to itself.
                theirs.filter(**{other_end: kept.pk}).delete()
                own.filter(**{other_end: absorbed.pk}).delete()
            theirs.filter(**{f"{other_end}__in": own.values(other_end)}).delete()
        elif key.model in _UNIQUE:
            columns, rule = _UNIQUE[key.model]
            identity = attrgetter(*(column for column in columns if column != key.attname))
            twins = {identity(row): row for row in own}
            for row in theirs:
                if twin := twins.get(identity(row)):
                    _join(cast(Record, twin), cast(Record, row), key, rule.id)
        theirs.update(**{key.attname: kept.pk})


def _join(twin: Record, row: Record, key: models.ForeignKey, rule_id: str) -> None:
    """The same role, entry or credit, noted under both records."""
    values = {}
    for field in (field for field in row._meta.concrete_fields if not field.primary_key and field is not key):
        own, theirs = getattr(twin, field.attname), getattr(row, field.attname)
        if isinstance(field, models.TextField):
            values[field.attname] = both_texts(own, theirs)
        elif are_in_conflict(own, theirs):
            raise disagreement(rule_id, twin, row)
        else:
            values[field.attname] = own if is_known(own) else theirs
    row.delete()
    save_record(twin, values)


def disagreement(rule_id: str, *rows: Record) -> Refusal:
    message = _("Los dos figuran en el mismo sitio con datos distintos. Si son el mismo, corrija antes uno.")
    return Refusal([Violation.naming(rule_id, message, rows)])
