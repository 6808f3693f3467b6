"""An operation's summary and description: its method's docstring or, for those that every record has, these."""

import re

from django.conf import settings
from django.utils import translation
from drf_spectacular.plumbing import get_doc
from rest_framework.views import APIView

from carnaval.core.api import bulk
from carnaval.core.models import Record

_ALL_OR_NOTHING = f"Hasta {bulk.MAX_ITEMS}: se guardan todos o ninguno."
_BY_ID = f"Cada elemento lleva el `id` de su registro y, si se quiere, su ETag en `if_match`. {_ALL_OR_NOTHING}"
_STANDARD = {
    "list": ("Listar {many}", "Por páginas: siga `next` hasta que sea nulo. Deben cumplirse todos los filtros."),
    "retrieve": ("Leer {one}", "Un registro, con su ETag. `expand` trae enteros los que se relacionan con él."),
    "nuevo": ("Crear {one}", "Responde con el registro tal como se ha guardado, y con su dirección en Location."),
    "create": (
        "Crear o cambiar {many} en bloque",
        f"En una lista, el elemento que lleva `id` cambia ese registro, y el que no, lo crea. {_ALL_OR_NOTHING} "
        "Un objeto suelto hace lo mismo que en `nuevo/`.",
    ),
    "update": ("Guardar {one}", "Pide todos los campos obligatorios. Admite el registro tal como se leyó."),
    "partial_update": ("Cambiar campos de {one}", "Solo cambia los campos enviados."),
    "bulk_update": ("Guardar {many} en bloque", f"Pide todos los campos obligatorios. {_BY_ID}"),
    "bulk_partial_update": ("Cambiar campos de {many} en bloque", f"Solo cambia los campos enviados. {_BY_ID}"),
    "destroy": ("Borrar {one}", "Se rechaza si una regla lo impide, o si otros registros lo necesitan."),
}
_SUCCESSES = {"200": "Hecho.", "201": "Creado.", "202": "En cola.", "204": "Hecho.", "206": "El tramo pedido."}


def names_of(model: type[Record]) -> dict[str, str]:
    with translation.override(settings.LANGUAGE_CODE):
        return {"one": str(model._meta.verbose_name), "many": str(model._meta.verbose_name_plural)}


def words_for(view: APIView, action: str) -> tuple[str, str]:
    """A docstring's summary is its first sentence, up to any colon. A class's docstring is for maintainers."""
    if text := get_doc(getattr(view, action)):
        return re.split(r"[.:](?:\s|$)", text, maxsplit=1)[0], text
    if action in _STANDARD and (model := getattr(view, "model", None)):
        summary, description = _STANDARD[action]
        return summary.format_map(names_of(model)), description
    return "", ""


def success(status: str, method: str) -> str:
    return "Lo pedido." if (status, method) == ("200", "GET") else _SUCCESSES.get(status, "")
