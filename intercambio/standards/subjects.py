"""The records that can be exported on their own, by the name of the API's parameter for each."""

from django.db.models import Model

from archivo.models import Documento
from carnaval.core.models import Record
from entidades.models import AgrupacionAnio, Entidad
from eventos.models import Evento
from intercambio.standards.formats import FORMATS, Format
from obras.models import PIECE_MODELS, Obra

SUBJECTS: dict[str, type[Record]] = {
    "documento": Documento,
    "entidad": Entidad,
    "agrupacion_anio": AgrupacionAnio,
    "obra": Obra,
    **PIECE_MODELS,
    "evento": Evento,
}


def parameter_for(model: type[Model]) -> str | None:
    return next((name for name, base in SUBJECTS.items() if issubclass(model, base)), None)


def formats_for(model: type[Model]) -> dict[str, Format]:
    is_entity = issubclass(model, Entidad)
    return {
        name: each for name, each in FORMATS.items() if (each.takes_entities if is_entity else each.takes_documents)
    }
