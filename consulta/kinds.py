"""What a search can find."""

from dataclasses import dataclass

from archivo.models import Descriptor, Documento, Lugar, Tema
from carnaval.core.models import Record
from entidades.models import Agrupacion, AgrupacionAnio, Empresa, Persona
from eventos.models import Concurso, Evento
from medios.models import Fichero, Segmento
from obras.models import Disenio, Letra, Musica, Obra


@dataclass(frozen=True)
class Kind:
    # What the index stores. Among results that match equally well, a lower one comes first.
    number: int
    route: str
    model: type[Record]
    # Its name is offered while typing.
    completes: bool = False
    # With more than one, a record has an entry for each page, whose id is `record * span + page`.
    span: int = 1


_FOUND = [
    Kind(1, "agrupaciones-anio", AgrupacionAnio, completes=True),
    Kind(2, "personas", Persona, completes=True),
    Kind(3, "agrupaciones", Agrupacion, completes=True),
    Kind(4, "empresas", Empresa, completes=True),
    Kind(5, "concursos", Concurso, completes=True),
    Kind(6, "eventos", Evento, completes=True),
    Kind(7, "letras", Letra),
    Kind(8, "documentos", Documento),
    Kind(9, "obras", Obra),
    Kind(10, "musicas", Musica),
    Kind(11, "disenios", Disenio),
    Kind(12, "segmentos", Segmento),
    Kind(13, "ficheros", Fichero, span=10_000),
]
# Never results: they are in the index so that a query can be widened through them, or completed.
FIRST_TERM = 100
_TERMS = [
    Kind(FIRST_TERM, "temas", Tema),
    Kind(FIRST_TERM + 1, "descriptores", Descriptor),
    Kind(FIRST_TERM + 2, "lugares", Lugar, completes=True),
]

KINDS = {kind.route: kind for kind in _FOUND}
BY_NUMBER = {kind.number: kind for kind in (*_FOUND, *_TERMS)}
BY_MODEL: dict[type[Record], Kind] = {kind.model: kind for kind in BY_NUMBER.values()}


def kinds_of(model: type[Record]) -> list[Kind]:
    """Those whose records are records of this model too, as a contest is an event."""
    return [kind for kind in _FOUND if issubclass(kind.model, model)]
