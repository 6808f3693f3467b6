"""Each record's page has the address of its API route, without `/api/v1`."""

from typing import cast

from django.urls import reverse

from carnaval.core.models import Record, target_of
from consulta.kinds import BY_MODEL
from entidades.models import Entidad, Modalidad
from eventos.choices import TipoEvento
from eventos.models import Concurso

ROUTES: dict[type[Record], str] = {**{model: kind.route for model, kind in BY_MODEL.items()}, Modalidad: "modalidades"}


def address(model: type[Record], pk: int) -> str:
    return reverse(f"catalogo:{ROUTES[model]}", args=[pk])


def address_of(record: Record) -> str:
    model = cast(type[Record], record._meta.concrete_model)
    if model is Entidad:
        model = target_of(model._meta.get_field(cast(Entidad, record).tipo_entidad))
    return address(Concurso if getattr(record, "tipo_evento", "") == TipoEvento.CONCURSO else model, record.pk)
