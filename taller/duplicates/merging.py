"""Makes two records one, and takes that back."""

from collections import Counter
from collections.abc import Mapping
from typing import cast

from django.db import models
from django.utils.translation import gettext as _

from carnaval.core.actions import locked, save_record
from carnaval.core.history.actors import acting
from carnaval.core.history.lookup import last_deletion
from carnaval.core.history.models import Accion
from carnaval.core.history.tables import root_of, table_of
from carnaval.core.history.undoing.recovering import UNRECOVERABLE
from carnaval.core.history.undoing.unwinding import unwind
from carnaval.core.models import Record, target_of
from carnaval.core.rules import Refusal, Violation, change, limits
from carnaval.core.text import lines
from carnaval.core.text.kept import KEPT_FIELD
from entidades.choices import RESERVED_AUTHORS
from entidades.models import AgrupacionAnio, Entidad, Persona
from entidades.rules import AUTOR_RESERVADO, RESERVED_AUTHORS_STAY
from eventos.models import Actuacion
from medios.models import Segmento
from obras.models import Reconocimiento
from taller.duplicates.finding import Merge, Named, mergeable
from taller.duplicates.hiding import keeping_hidden
from taller.duplicates.moving import are_in_conflict, both_texts, is_known, kept_by_both, keys_to, move_references
from taller.duplicates.overlaps import refusing_overlaps
from taller.duplicates.spelling import letters
from taller.duplicates.years import join_works, joined_management
from taller.returning import credit_once

KEPT, ABSORBED, BOTH = "conservado", "absorbido", "ambos"
NOT_MERGEABLE = "no-fusionable"

_NOT_COMPARED = (
    *("nombre", "apellido1", "apellido2", "identidad_incompleta", "variantes", "anio", "agrupacion"),
    *(*Persona.marks, "publicada", KEPT_FIELD),
)
# What goes along with a year's entries and lyrics, and the way from each to the year.
_FARTHER: dict[type[Record], str] = {
    Actuacion: "participacion__agrupacion_anio",
    Segmento: "actuacion__participacion__agrupacion_anio",
    Reconocimiento: "letra__obra__agrupacion_anio",
}


def compared_fields(model: type[Record]) -> list[models.Field]:
    """Those whose value may come from either record. The name is always the kept one's."""
    own = model._meta.local_concrete_fields
    return [field for field in own if not field.primary_key and field.name not in _NOT_COMPARED]


def completeness(record: Record) -> tuple[int, ...]:
    """The record that has more of it is the one to keep, unless the archivist knows better."""
    name = "".join(_spellings(record)[:1])
    is_complete = not getattr(record, "identidad_incompleta", False)
    return is_complete, len(letters(name)), not name.isascii(), len(name)


def references_to(record: Record) -> list[tuple[str, int]]:
    """How many rows of each kind a merge would move."""
    counts: Counter[str] = Counter()
    for key in keys_to(type(record)):
        owner = cast(type[Record], key.model._meta.auto_created or key.model)
        if not (owner.is_bookkeeping or isinstance(record, owner)):
            counts[str(owner._meta.verbose_name_plural)] += key.model._base_manager.filter(
                **{key.attname: record.pk}
            ).count()
    for model, path in _FARTHER.items() if isinstance(record, AgrupacionAnio) else ():
        counts[str(model._meta.verbose_name_plural)] += model.objects.filter(**{path: record}).count()
    return [(name, count) for name, count in counts.items() if count]


def merge(kept: Named, absorbed: Named, choices: Mapping[str, str] | None = None) -> Merge:
    """`choices` says, by field, whose value stays where they differ: `KEPT`, `ABSORBED` or, for prose, `BOTH`."""
    if type(kept) is not type(absorbed) or kept.pk == absorbed.pk:
        raise Refusal([Violation(NOT_MERGEABLE, _("Elija dos registros distintos y de la misma clase."))])
    if _is_reserved(absorbed):
        raise RESERVED_AUTHORS_STAY.refusal()
    if _is_reserved(kept):
        message = _(
            "«%s» no es una persona, y no se fusiona con nadie. Si no se sabe de quién es una pieza, cambie su autor."
        )
        raise Refusal([Violation(AUTOR_RESERVADO.id, message % kept)])
    # By their ids: a name would outlive the erasure of a person.
    details = {"kind": mergeable(type(kept)).title, "old": absorbed.pk, "kept": kept.pk}
    with acting(detail=_("Fusión de %(kind)s: n.º %(old)d en n.º %(kept)d") % details), change(), limits.sparing():
        for record in sorted((kept, absorbed), key=lambda each: each.pk):
            locked(record)
        values = _merged_values(kept, absorbed, choices or {})
        if isinstance(kept, AgrupacionAnio) and isinstance(absorbed, AgrupacionAnio):
            return _merge_years(kept, absorbed, values)
        return _replace(kept, absorbed, values)


def _merge_years(kept: AgrupacionAnio, absorbed: AgrupacionAnio, values: Mapping[str, object]) -> Merge:
    """If the year is the same one, so is the group that it belongs to."""
    if kept.anio != absorbed.anio:
        message = _("Son de años distintos. Si son el mismo grupo, fusione sus fichas de «Agrupaciones».")
        raise Refusal([Violation(NOT_MERGEABLE, message)])
    own, theirs = locked(kept.agrupacion), locked(absorbed.agrupacion)
    join_works(kept, absorbed)
    label = str(theirs)
    fusion = _replace(kept, absorbed, {**values, "gestion": joined_management(kept, absorbed)})
    if own != theirs:
        _replace(own, theirs, _merged_values(own, theirs, {}), label)
    return fusion


def _replace(kept: Named, absorbed: Named, values: Mapping[str, object], label: str = "") -> Merge:
    kind, ids, label = mergeable(type(kept)), [kept.pk, absorbed.pk], label or str(absorbed)
    kind.distinction.objects.filter(uno__in=ids, otro__in=ids).delete()
    move_references(kept, absorbed)
    if isinstance(kept, Entidad):
        credit_once(kept.pk)
    kind.model.objects.get(pk=absorbed.pk).delete()
    save_record(kept, values)
    return kind.fusion.objects.create(conservado_id=kept.pk, id_anterior=absorbed.pk, nombre=label)


def unmerge(fusion: Merge) -> None:
    """What has been edited since keeps its later value, and what has been added since stays with the kept record."""
    root, details = root_of(target_of(fusion._meta.get_field("conservado"))), {"old": fusion.id_anterior}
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
        with refusing_overlaps(deletion.operacion), keeping_hidden(deletion.operacion):
            unwind(deletion.operacion)


def _is_reserved(record: Record) -> bool:
    return isinstance(record, Persona) and record.pk in RESERVED_AUTHORS


def _merged_values(kept: Named, absorbed: Named, choices: Mapping[str, str]) -> dict[str, object]:
    values = kept_by_both(kept, absorbed)
    for field in compared_fields(type(kept)):
        own, theirs = getattr(kept, field.name), getattr(absorbed, field.name)
        choice = choices.get(field.name, BOTH if isinstance(field, models.TextField) else KEPT)
        if not are_in_conflict(own, theirs):
            values[field.name] = theirs if is_known(theirs) and not is_known(own) else own
        else:
            values[field.name] = (
                {
                    KEPT: own,
                    ABSORBED: theirs,
                }[choice]
                if choice != BOTH
                else both_texts(own, theirs)
            )
    for mark in getattr(kept, "marks", ()):
        values[mark] = getattr(kept, mark) or getattr(absorbed, mark)
    spellings = [*lines(kept.variantes), *_spellings(kept), *_spellings(absorbed), *lines(absorbed.variantes)]
    final = {*_spellings(kept, cast("str | None", values.get("alias")))}
    return {**values, "variantes": "\n".join(dict.fromkeys(each for each in spellings if each not in final))}


def _spellings(record: Record, alias: str | None = None) -> list[str]:
    name = record.nombre_completo if isinstance(record, Persona) else getattr(record, "nombre", "")
    return lines(f"{name}\n{getattr(record, 'alias', '') if alias is None else alias}")
