"""The people whom earlier versions made of a whole credit, such as «Ana Gil, Eva Sol y Paco Mar» or «N/A»."""

from collections.abc import Collection

from django.db.models import ForeignObjectRel

from carnaval.core.expressions import AnyOf
from carnaval.core.history.models import Accion, Cambio, Via
from carnaval.core.history.tables import table_of
from carnaval.core.text import fold
from entidades.models import Entidad, Persona
from intercambio.importing.draft import Draft
from intercambio.importing.kinds.names.known import PERSON_NAME, natural
from intercambio.models import FilaOrigen

# What such a person has: the rest is empty.
_GIVEN = {*PERSON_NAME, "identidad_incompleta", *Persona.marks}
_SHEETS_OF_PEOPLE = ("personas", "autoridades")


def is_mistake(draft: Draft, entity: Entidad, text: str) -> bool:
    """Only if an import made them of this text, and no one has said anything of them since."""
    if not isinstance(entity, Persona) or entity.pk in draft.new_entities:
        return False
    others = (field for field in Persona._meta.local_fields if not field.primary_key and field.name not in _GIVEN)
    if fold(entity.nombre_completo) != fold(natural(text)) or any(getattr(entity, each.name) for each in others):
        return False
    return draft.lookup("only-credited", entity.pk, _read_only_credited, bool)


def _read_only_credited(ids: list[int]) -> dict[int, bool]:
    changes = Cambio.objects.filter(AnyOf("fila", ids), tabla=table_of(Persona).name)
    rows = list(changes.values_list("fila", "accion", "operacion__via"))
    imported = {pk for pk, action, via in rows if (action, via) == (Accion.ALTA, Via.IMPORTACION)}
    edited = {pk for pk, _action, via in rows if via != Via.IMPORTACION}
    listed = FilaOrigen.objects.filter(AnyOf("registro", ids), tipo__in=_SHEETS_OF_PEOPLE)
    return dict.fromkeys(imported - edited - set(listed.values_list("registro", flat=True)), True)


def delete_unused(draft: Draft, ids: Collection[int]) -> None:
    unused = set(ids)
    for relation in Persona._meta.get_fields(include_hidden=True) if unused else ():
        if isinstance(relation, ForeignObjectRel) and not (relation.parent_link or relation.many_to_many):
            name = relation.field.attname
            unused -= set(relation.field.model._base_manager.filter(AnyOf(name, ids)).values_list(name, flat=True))
    draft.delete(*Persona.objects.filter(AnyOf("pk", unused)) if unused else ())
