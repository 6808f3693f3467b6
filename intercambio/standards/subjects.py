"""The records that can be exported on their own, by the name of the API's parameter for each."""

from typing import Any

from archivo.models import Documento
from entidades.models import AgrupacionAnio, Entidad
from eventos.models import Evento
from intercambio.standards.formats import FORMATS, Format
from obras.models import PIECE_MODELS, Obra

SUBJECTS: dict[str, Any] = {
    "documento": Documento,
    "entidad": Entidad,
    "agrupacion_anio": AgrupacionAnio,
    "obra": Obra,
    **PIECE_MODELS,
    "evento": Evento,
}


def parameter_for(model: Any) -> str | None:
    return next((name for name, base in SUBJECTS.items() if issubclass(model, base)), None)


def formats_for(model: Any) -> dict[str, Format]:
    is_entity = issubclass(model, Entidad)
    return {
        name: each for name, each in FORMATS.items() if (each.takes_entities if is_entity else each.takes_documents)
    }
