"""Makes two records one, and takes that back."""

from collections import Counter
from collections.abc import Iterator, Mapping
from operator import attrgetter
from typing import Any

from django.db import models
from django.db.models import F
from django.utils.translation import gettext as _

from carnaval.core.actions import locked, save_record
from carnaval.core.history.actors import acting
from carnaval.core.history.lookup import last_deletion
from carnaval.core.history.models import Accion
from carnaval.core.history.recovering import UNRECOVERABLE
from carnaval.core.history.tables import root_of, table_of, tracked_tables
from carnaval.core.history.unwinding import unwind
from carnaval.core.rules import Refusal, Violation, change
from carnaval.core.text import fold, lines
from entidades.choices import RESERVED_AUTHORS, UNKNOWN
from entidades.models import Entidad, Persona, Rol
from entidades.rules import RESERVED_AUTHORS_STAY, ROL_UNICO
from obras.models import PIECE_MODELS, Creacion
from obras.rules.works import CREACION_UNICA
from taller.duplicates.finding import mergeable
from taller.duplicates.spelling import letters

KEPT, ABSORBED, BOTH = "conservado", "absorbido", "ambos"
NOT_MERGEABLE = "no-fusionable"

_NAME = ("nombre", "apellido1", "apellido2", "identidad_incompleta")
# Rows that a record has only one of: the fields that tell them apart, and the rule that says so.
_ONE_EACH = {Rol: (("agrupacion_anio_id", "tipo_cargo"), ROL_UNICO), Creacion: (("disenio_id",), CREACION_UNICA)}


def compared_fields(model: Any) -> list[Any]:
    """Those whose value may come from either record. The name is always the kept one's."""
    own = model._meta.local_concrete_fields
    return [field for field in own if not field.primary_key and field.name not in (*_NAME, "variantes")]


def is_known(value: Any) -> bool:
    return value not in (None, "", UNKNOWN)


def are_in_conflict(one: Any, other: Any) -> bool:
    return is_known(one) and is_known(other) and fold(str(one)) != fold(str(other))


def completeness(record: Any) -> tuple[Any, ...]:
    """The record that has more of it is the one to keep, unless the archivist knows better."""
    name = "".join(_spellings(record)[:1])
    is_complete = not getattr(record, "identidad_incompleta", False)
    return _is_reserved(record), is_complete, len(letters(name)), not name.isascii(), len(name)


def references_to(record: Any) -> list[tuple[str, int]]:
    """How many rows of each kind a merge would move."""
    counts: Counter[str] = Counter()
    for key in keys_to(type(record)):
        owner = key.model._meta.auto_created or key.model
        if not (owner.is_bookkeeping or isinstance(record, owner)):
            counts[owner._meta.verbose_name_plural] += key.model._base_manager.filter(
                **{key.attname: record.pk}
            ).count()
    return [(name, count) for name, count in counts.items() if count]


def merge(kept: Any, absorbed: Any, choices: Mapping[str, str] | None = None) -> Any:
    """`choices` says, by field, whose value stays where they differ: `KEPT`, `ABSORBED` or, for prose, `BOTH`."""
    if type(kept) is not type(absorbed) or kept.pk == absorbed.pk:
        raise Refusal([Violation(NOT_MERGEABLE, _("Elija dos registros distintos y de la misma clase."))])
    if _is_reserved(absorbed):
        raise RESERVED_AUTHORS_STAY.refusal()
    kind, former_id, label = mergeable(type(kept)), absorbed.pk, str(absorbed)
    # By their ids: a name would outlive the erasure of a person.
    details = {"kind": kind.title, "old": former_id, "kept": kept.pk}
    with acting(detail=_("Fusión de %(kind)s: n.º %(old)d en n.º %(kept)d") % details), change():
        for record in sorted((kept, absorbed), key=lambda each: each.pk):
            locked(record)
        values = _merged_values(kept, absorbed, choices or {})
        kind.distinction.objects.filter(uno__in=[kept.pk, former_id], otro__in=[kept.pk, former_id]).delete()
        for key in keys_to(type(kept)):
            _move(key, kept.pk, former_id)
        for model in PIECE_MODELS.values() if isinstance(kept, Entidad) else ():
            credit = f"{model._meta.model_name}__autor"
            model.coautores.through.objects.filter(entidad=kept.pk, **{credit: F("entidad")}).delete()
        type(absorbed).objects.get(pk=former_id).delete()
        save_record(kept, values)
        return kind.fusion.objects.create(conservado_id=kept.pk, id_anterior=former_id, nombre=label)


def unmerge(fusion: Any) -> None:
    """What has been edited since keeps its later value, and what has been added since stays with the kept record."""
    root, details = root_of(fusion._meta.get_field("conservado").related_model), {"old": fusion.id_anterior}
    with acting(detail=_("Fusión deshecha: vuelve el n.º %(old)d") % details), change():
        locked(fusion)
        deletion = last_deletion(table_of(root), fusion.id_anterior)
        made = (
            deletion
            and deletion.operacion.cambios.filter(
                tabla=fusion._meta.db_table, fila=fusion.pk, accion=Accion.ALTA
            ).first()
        )
        if not (deletion and made):
            raise Refusal(
                [Violation(UNRECOVERABLE, _("Esta fusión ya no está en el historial, y no se puede deshacer."))]
            )
        if made.despues["conservado_id"] != fusion.conservado_id:
            message = _("El registro conservado se fusionó después con «%s». Deshaga antes esa fusión.")
            raise Refusal([Violation(UNRECOVERABLE, message % fusion.conservado)])
        unwind(deletion.operacion)


def _is_reserved(record: Any) -> bool:
    return isinstance(record, Persona) and record.pk in RESERVED_AUTHORS


def _merged_values(kept: Any, absorbed: Any, choices: Mapping[str, str]) -> dict[str, Any]:
    values = {}
    for field in () if _is_reserved(kept) else compared_fields(type(kept)):
        own, theirs = getattr(kept, field.name), getattr(absorbed, field.name)
        choice = choices.get(field.name, BOTH if isinstance(field, models.TextField) else KEPT)
        if not are_in_conflict(own, theirs):
            values[field.name] = theirs if is_known(theirs) and not is_known(own) else own
        else:
            values[field.name] = {KEPT: own, ABSORBED: theirs, BOTH: f"{own}\n\n{theirs}"}[choice]
    spellings = [*lines(kept.variantes), *_spellings(kept), *_spellings(absorbed), *lines(absorbed.variantes)]
    final = {*_spellings(kept, values.get("alias"))}
    return {**values, "variantes": "\n".join(dict.fromkeys(each for each in spellings if each not in final))}


def _spellings(record: Any, alias: str | None = None) -> list[str]:
    name = record.nombre_completo if isinstance(record, Persona) else getattr(record, "nombre", "")
    return lines(f"{name}\n{getattr(record, 'alias', '') if alias is None else alias}")


def keys_to(model: Any) -> Iterator[Any]:
    """Every foreign key that may point to these records, those of many-to-many tables too."""
    for table in tracked_tables().values():
        for field in table.fields:
            if field.many_to_one and issubclass(model, field.related_model):
                yield field


def _move(key: Any, kept: int, absorbed: int) -> None:
    rows = key.model._base_manager
    own, theirs = (rows.filter(**{key.attname: pk}) for pk in (kept, absorbed))
    if key.model._meta.auto_created:
        other_end = next(field.attname for field in key.model._meta.fields if field.is_relation and field is not key)
        theirs.filter(**{f"{other_end}__in": own.values(other_end)}).delete()
    elif key.model in _ONE_EACH:
        names, rule = _ONE_EACH[key.model]
        twins = {attrgetter(*names)(row): row for row in own}
        for row in theirs:
            if twin := twins.get(attrgetter(*names)(row)):
                _join(twin, row, key, rule.id)
    theirs.update(**{key.attname: kept})


def _join(twin: Any, row: Any, key: Any, rule_id: str) -> None:
    """The same role, or the same making of a design, noted under both records."""
    values = {}
    for field in (field for field in row._meta.concrete_fields if not field.primary_key and field is not key):
        own, theirs = getattr(twin, field.attname), getattr(row, field.attname)
        if not are_in_conflict(own, theirs):
            values[field.attname] = own if is_known(own) else theirs
        elif isinstance(field, models.TextField):
            values[field.attname] = f"{own}\n\n{theirs}"
        else:
            message = _("Los dos figuran en el mismo sitio con datos distintos. Si son el mismo, corrija antes uno.")
            raise Refusal([Violation.naming(rule_id, message, [twin, row])])
    row.delete()
    save_record(twin, values)
