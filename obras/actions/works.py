from collections.abc import Mapping
from typing import TypeVar

from carnaval.core.actions import lock, locked, save_record
from carnaval.core.rules import change
from entidades.models import AgrupacionAnio
from obras.choices import WORK_OF_PIECE
from obras.links import documents_of_works
from obras.models import PIECE_MODELS, Componente, Obra

_P = TypeVar("_P", bound=Componente)


def add_piece(group: AgrupacionAnio, model: type[_P], values: Mapping[str, object]) -> _P:
    """Add a piece to the group's work of its kind, which is created if the group has none yet."""
    own = {"agrupacion_anio": group, "tipo_obra": WORK_OF_PIECE[str(model._meta.model_name)]}
    with change():
        lock(AgrupacionAnio.objects.filter(pk=group.pk))
        work = Obra.objects.filter(**own).first() or save_record(Obra(), own)
        return save_record(model(), {**values, "obra": work})


def move_works(work: Obra, group: AgrupacionAnio | None, titulo: str = "") -> list[Obra]:
    """Give a work, and every work that shares a document with it, another group or title."""
    with change():
        works = works_sharing_documents(work)
        for each in works:
            save_record(locked(each), {"agrupacion_anio": group, **({"titulo": titulo} if titulo else {})})
    return works


def works_sharing_documents(work: Obra) -> list[Obra]:
    found = {work.pk}
    while True:
        documents = list(documents_of_works(list(found)).values_list("pk", flat=True))
        linked = set(Obra.objects.filter(documentos__in=documents).values_list("pk", flat=True))
        for model in PIECE_MODELS.values():
            linked.update(model.objects.filter(documentos__in=documents).values_list("obra", flat=True))
        if linked <= found:
            return list(Obra.objects.filter(pk__in=found).order_by("pk"))
        found |= linked
