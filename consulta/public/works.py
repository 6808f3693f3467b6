"""A work, and a piece."""

from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast
from django.http import HttpRequest
from django_stubs_ext import StrOrPromise

from archivo.models import Documento
from carnaval.core.db.prepared import Slot, prepared
from carnaval.core.expressions import SortKey
from carnaval.core.lists.fetching import fetch_lists
from carnaval.core.lists.labels import only_labels
from consulta.public.pages import MAX_LISTED, VISITOR, objects_apart, public, real_documents, related
from consulta.public.parts.recognitions import received_by
from medios.showing.libretos import libretos_of
from medios.showing.pairing import lyrics_of, music_of
from medios.showing.viewing import performances
from obras.links import documents_of_works
from obras.models import PIECE_MODELS, Componente, Creacion, Disenio, Letra, Musica, Obra, Piece


def pieces_of(works: list[int]) -> list[tuple[StrOrPromise | None, list[Componente]]]:
    """Lyrics, music and designs, each under its heading and in the order of its signaturas."""
    sections = ((model._meta.verbose_name_plural, _with_authors(model, works)) for model in PIECE_MODELS.values())
    return [section for section in sections if section[1]]


def _with_authors(model: type[Piece], works: list[int]) -> list[Componente]:
    pieces = prepared(lambda wanted: _in_order(model, wanted, "autor"), works)
    fetch_lists(pieces, ["coautores"], VISITOR)
    return pieces


def _in_order(model: type[Piece], works: Slot, *relations: str) -> QuerySet[Componente]:
    rows = public(model.objects.filter(obra__in=works), *relations)
    return rows.order_by(SortKey(Cast("signatura", TextField())))[:MAX_LISTED]


def documents_in(works: list[int]) -> list[Documento]:
    return real_documents(lambda wanted: documents_of_works(wanted, only_public=True), works)


def work(request: HttpRequest, record: Obra) -> dict[str, object]:
    documents = documents_in([record.pk])
    return {"year": record.agrupacion_anio, "sections": pieces_of([record.pk]), **objects_apart(documents)}


def piece(request: HttpRequest, record: Piece) -> dict[str, object]:
    model = type(record)
    lists = related(record, "coautores", *["temas"] * (model is not Musica))
    documents = real_documents(lambda pk: Documento.objects.filter(**{f"{model._meta.model_name}s": pk}), record.pk)
    return {
        "year": record.obra.agrupacion_anio,
        "authors": [record.autor, *lists["coautores"]],
        "makers": prepared(_makers, record.pk) if model is Disenio else (),
        "themes": lists.get("temas", ()),
        **objects_apart(documents),
        **_leads(record),
        "performances": performances(record) if isinstance(record, Letra | Musica) else (),
        # A work's pieces are all of one kind.
        "others": prepared(lambda work: only_labels(_in_order(model, work)), record.obra_id),
    }


def _makers(design: Slot) -> QuerySet[Creacion]:
    return public(Creacion.objects.filter(disenio=design)).order_by("pk")


def _leads(record: Piece) -> dict[str, object]:
    if isinstance(record, Letra):
        return {
            "libretos": libretos_of(record, VISITOR),
            "tunes": music_of(record, VISITOR),
            "received": received_by(record),
        }
    return {"lyrics": lyrics_of(record, VISITOR)} if isinstance(record, Musica) else {}
