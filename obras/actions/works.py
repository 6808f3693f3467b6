from collections.abc import Sequence

from carnaval.core.actions import locked, save_record
from carnaval.core.rules import change
from entidades.models import AgrupacionAnio, Entidad
from obras.choices import WORK_OF_PIECE, GeneroLetra
from obras.links import documents_of_works
from obras.models import PIECE_MODELS, Letra, Musica, Obra


def work_of(group: AgrupacionAnio, tipo_obra: str) -> Obra:
    """The group's work of this type, created if it has none."""
    values = {"agrupacion_anio": group, "tipo_obra": tipo_obra}
    return Obra.objects.filter(**values).first() or save_record(Obra(), values)


def credit_repertoire(group: AgrupacionAnio, model: type[Letra | Musica], authors: Sequence[Entidad]) -> bool:
    """Credit a whole repertoire whose pieces are not listed. The first of `authors` is the autor.

    Returns whether that changed anything.
    """
    with change():
        work = work_of(group, WORK_OF_PIECE[str(model._meta.model_name)])
        key = {"obra": work, model.genre_field: GeneroLetra.SIN_DETERMINAR}
        piece = model.objects.filter(**key).order_by("pk").first() or model(**key)
        autor, *others = dict.fromkeys(authors)
        if piece.pk and piece.autor_id == autor.pk and set(piece.coautores.all()) == set(others):
            return False
        save_record(locked(piece) if piece.pk else piece, {"autor": autor, "coautores": others})
    return True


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
