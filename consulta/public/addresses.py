"""Each record's page has the address of its API route, without `/api/v1`."""

from typing import Any

from django.urls import reverse

from consulta.kinds import BY_MODEL
from entidades.models import Entidad, Modalidad
from eventos.choices import TipoEvento
from eventos.models import Concurso

ROUTES = {**{model: kind.route for model, kind in BY_MODEL.items()}, Modalidad: "modalidades"}


def address(model: Any, pk: int) -> str:
    return reverse(f"catalogo:{ROUTES[model]}", args=[pk])


def address_of(record: Any) -> str:
    model = record._meta.concrete_model
    if model is Entidad:
        model = model._meta.get_field(record.tipo_entidad).related_model
    return address(Concurso if getattr(record, "tipo_evento", "") == TipoEvento.CONCURSO else model, record.pk)
