"""Each record's page has the address of its API route, without `/api/v1`."""

from functools import cache
from itertools import product
from typing import TypeVar, cast

from django.db.models import Exists, OuterRef, Q
from django.urls import get_script_prefix, reverse

from archivo.choices import ENTITY_LINKS
from archivo.models import Credito, Documento, Lugar
from carnaval.core.models import Record, RecordQuerySet, target_of
from consulta.index.sources import GROUP_PROSE
from consulta.kinds import BY_MODEL
from entidades.models import Agrupacion, AgrupacionAnio, Entidad, Modalidad
from eventos.choices import TipoEvento
from eventos.models import Concurso
from obras.models import PIECE_MODELS, Creacion, Reconocimiento

_R = TypeVar("_R", bound=Record)

ROUTES: dict[type[Record], str] = {
    **{model: kind.route for model, kind in BY_MODEL.items()},
    Modalidad: "modalidades",
    Lugar: "lugares",
}


def address(model: type[Record], pk: int) -> str:
    return f"{_folder(model, get_script_prefix())}{pk}/"


@cache
def _folder(model: type[Record], script_prefix: str) -> str:
    """A page has many links, and `reverse` is slow."""
    return reverse(f"catalogo:{ROUTES[model]}", args=[0]).removesuffix("0/")


def address_of(record: Record) -> str:
    model = cast(type[Record], record._meta.concrete_model)
    if model is Entidad:
        model = target_of(model._meta.get_field(cast(Entidad, record).tipo_entidad))
    return address(Concurso if getattr(record, "tipo_evento", "") == TipoEvento.CONCURSO else model, record.pk)


def with_pages(model: type[_R], *, in_bulk: bool = False) -> RecordQuerySet[_R]:
    """The public records, but for a group that has no year and nothing else to show."""
    rows = model.objects.public(in_bulk=in_bulk)
    if model is not Agrupacion:
        return rows
    mentions: list[tuple[type[Record], str]] = [
        (AgrupacionAnio, "agrupacion"),
        *product(PIECE_MODELS.values(), ("autor", "coautores")),
        (Creacion, "entidad"),
        (Credito, "entidad"),
        (Reconocimiento, "entidad"),
        *product([Documento], ENTITY_LINKS),
    ]
    shown = [Exists(other.objects.public().filter(**{name: OuterRef("pk")})) for other, name in mentions]
    return rows.filter(Q(~Q(**dict.fromkeys(GROUP_PROSE, "")), *shown, _connector=Q.OR))
