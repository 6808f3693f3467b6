"""Makes what points to one record point to another, joining what the two had in common."""

from collections.abc import Iterator
from typing import cast

from django.db import models
from django.utils.translation import gettext as _

from archivo.models import Credito
from archivo.rules import CREDITO_UNICO
from carnaval.core.actions import save_record
from carnaval.core.history.merges import fusion_model
from carnaval.core.history.tables import tracked_tables
from carnaval.core.models import KeepsColumns, Record, target_of
from carnaval.core.rules import Refusal, Violation
from carnaval.core.text import fold
from carnaval.core.text.kept import KEPT_FIELD, both_kept
from entidades.choices import UNKNOWN, TipoRol
from entidades.models import Rol, UsoInstrumento
from entidades.rules import ROL_UNICO, USO_UNICO
from eventos.models import Actuacion, Participacion
from eventos.rules import ACTUACION_UNICA, PARTICIPACION_UNICA
from obras.models import Creacion, Reconocimiento
from obras.rules.recognitions import RECONOCIMIENTO_UNICO
from obras.rules.works import CREACION_UNICA

# The columns that no two rows may share, and the rule that says so.
_UNIQUE = {
    Rol: (("agrupacion_anio_id", "persona_id", "tipo_cargo"), ROL_UNICO),
    UsoInstrumento: (("agrupacion_anio_id", "instrumento_id"), USO_UNICO),
    Participacion: (("agrupacion_anio_id", "concurso_id"), PARTICIPACION_UNICA),
    Creacion: (("disenio_id", "entidad_id"), CREACION_UNICA),
    Actuacion: (("participacion_id", "sesion_id"), ACTUACION_UNICA),
    Credito: (("documento_id", "entidad_id", "funcion_id"), CREDITO_UNICO),
    Reconocimiento: (("evento_id", "entidad_id", "agrupacion_anio_id", "letra_id", "distincion"), RECONOCIMIENTO_UNICO),
}


def is_known(value: object) -> bool:
    return value is not None and fold(str(value)) not in ("", fold(UNKNOWN))


def are_in_conflict(one: object, other: object) -> bool:
    return is_known(one) and is_known(other) and fold(str(one)) != fold(str(other))


def both_texts(one: str, other: str) -> str:
    return f"{one}\n\n{other}" if are_in_conflict(one, other) else one or other


def kept_by_both(one: Record, other: Record) -> dict[str, object]:
    """The value that gives one record the cells that either has kept."""
    if isinstance(one, KeepsColumns) and isinstance(other, KeepsColumns):
        return {KEPT_FIELD: both_kept(one.datos_de_origen, other.datos_de_origen)}
    return {}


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
            others = [column for column in columns if column != key.attname]
            twins = {_identity(row, others): row for row in own}
            for row in theirs.order_by("pk"):
                if twin := twins.get(_identity(row, others)):
                    _join(cast(Record, twin), cast(Record, row), key, rule.id)
        theirs.update(**{key.attname: kept.pk})


def redirect(kept: Record, absorbed: Record, label: str) -> None:
    """Have the id of a record that is gone lead to the kept one, if its kind keeps such ids."""
    if fusion := fusion_model(type(kept)):
        save_record(fusion(), {"conservado_id": kept.pk, "id_anterior": absorbed.pk, "nombre": label})


def _identity(row: models.Model, columns: list[str]) -> tuple[str, ...]:
    return tuple(fold(str(getattr(row, column))) for column in columns)


def _is_plain_member(row: Record) -> bool:
    return isinstance(row, Rol) and row.tipo_rol == TipoRol.INTEGRANTE


def _join(twin: Record, row: Record, key: models.ForeignKey, rule_id: str) -> None:
    """The same role, entry, performance, credit or recognition, noted under both records."""
    if _is_plain_member(twin) != _is_plain_member(row):
        # The role that says more stays as it is, so that undoing the merge changes no role's kind.
        plain, known = (twin, row) if _is_plain_member(twin) else (row, twin)
        notes = both_texts(cast(Rol, known).observaciones, cast(Rol, plain).observaciones)
        plain.delete()
        save_record(known, {"observaciones": notes, **kept_by_both(known, plain)})
        return
    values = {}
    for field in (field for field in row._meta.concrete_fields if not field.primary_key and field is not key):
        own, theirs = getattr(twin, field.attname), getattr(row, field.attname)
        if isinstance(field, models.TextField):
            values[field.attname] = both_texts(own, theirs)
        elif are_in_conflict(own, theirs):
            raise disagreement(rule_id, twin, row)
        else:
            values[field.attname] = own if is_known(own) else theirs
    label = str(row)
    move_references(twin, row)
    type(row).objects.filter(pk=row.pk).delete()
    save_record(twin, {**values, **kept_by_both(twin, row)})
    redirect(twin, row, label)


def disagreement(rule_id: str, *rows: Record) -> Refusal:
    message = _("Los dos figuran en el mismo sitio con datos distintos. Si son el mismo, corrija antes uno.")
    return Refusal([Violation.naming(rule_id, message, rows)])
