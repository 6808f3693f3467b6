"""A work, and a piece."""

from django.db.models import TextField
from django.db.models.functions import Cast
from django.http import HttpRequest
from django_stubs_ext import StrOrPromise

from carnaval.core.expressions import SortKey
from consulta.public.pages import MAX_LISTED, VISITOR, objects_apart, public, real_documents
from consulta.public.parts.recognitions import received_by
from medios.showing.libretos import libretos_of
from medios.showing.pairing import lyrics_of, music_of
from medios.showing.viewing import performances
from obras.links import documents_of_works
from obras.models import PIECE_MODELS, Componente, Letra, Musica, Obra, Piece


def pieces_of(works: list[int]) -> list[tuple[StrOrPromise | None, list[Componente]]]:
    """Lyrics, music and designs, each under its heading and in the order of its signaturas."""
    order = SortKey(Cast("signatura", TextField()))
    sections = (
        (model._meta.verbose_name_plural, public(model.objects.filter(obra__in=works), "autor", "coautores"))
        for model in PIECE_MODELS.values()
    )
    return [(title, shown) for title, rows in sections if (shown := list(rows.order_by(order)[:MAX_LISTED]))]


def work(request: HttpRequest, record: Obra) -> dict[str, object]:
    documents = real_documents(documents_of_works([record.pk], only_public=True))
    return {"year": record.agrupacion_anio, "sections": pieces_of([record.pk]), **objects_apart(documents)}


def piece(request: HttpRequest, record: Piece) -> dict[str, object]:
    return {
        "year": record.obra.agrupacion_anio,
        "authors": [record.autor, *record.coautores.all()],
        "makers": public(record.creaciones).order_by("pk") if hasattr(record, "creaciones") else (),
        "themes": record.temas.all() if hasattr(record, "temas") else (),
        **objects_apart(real_documents(record.documentos)),
        **_leads(record),
        "performances": performances(record) if isinstance(record, Letra | Musica) else (),
        "others": [each for _title, pieces in pieces_of([record.obra_id]) for each in pieces],
    }


def _leads(record: Piece) -> dict[str, object]:
    if isinstance(record, Letra):
        return {
            "libretos": libretos_of(record, VISITOR),
            "tunes": music_of(record, VISITOR),
            "received": received_by(record),
        }
    return {"lyrics": lyrics_of(record, VISITOR)} if isinstance(record, Musica) else {}
