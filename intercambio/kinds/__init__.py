"""The kinds of sheet. Each says how a row is loaded, and how a record is written back as that row."""

from archivo.models import Descriptor, Tema
from consulta.models import FormaCantada
from entidades.models import Actividad, Instrumento, Modalidad
from intercambio.kinds.authorities import Autoridades
from intercambio.kinds.base import Kind
from intercambio.kinds.descriptions import Descripciones
from intercambio.kinds.documents import DepositosLegales, Documentos
from intercambio.kinds.entities import Empresas, Personas
from intercambio.kinds.events import Eventos, Participaciones, Premios
from intercambio.kinds.files import Ficheros
from intercambio.kinds.groups import Agrupaciones
from intercambio.kinds.lending import Ejemplares, Lectores
from intercambio.kinds.members import Integrantes, UsosInstrumento
from intercambio.kinds.old_records import FichasAntiguas
from intercambio.kinds.segments import Segmentos
from intercambio.kinds.terms import Concepts, Terms
from intercambio.kinds.works import Creaciones, Obras, Pieces
from obras.models import Disenio, Letra, Musica

_TERMS = {
    "modalidades": Modalidad,
    "instrumentos": Instrumento,
    "actividades": Actividad,
    "formas-cantadas": FormaCantada,
}

# In loading order: a kind may refer to the records of those before it.
_IN_ORDER: list[Kind] = [
    *(Terms(name, model) for name, model in _TERMS.items()),
    *(Concepts("descriptores", Descriptor), Concepts("temas", Tema)),
    *(
        Personas(),
        Empresas(),
        Eventos(),
        Agrupaciones(),
        Premios(),
        Integrantes(),
        UsosInstrumento(),
        Participaciones(),
    ),
    *(Obras(), Pieces("letras", Letra), Pieces("musicas", Musica), Pieces("disenios", Disenio), Creaciones()),
    *(Documentos(), DepositosLegales(), Ficheros(), Segmentos()),
    *(Lectores(), Ejemplares()),
]
KINDS = {kind.name: kind for kind in _IN_ORDER}
# No one types these: the readers of other archives' formats give them.
ARCHIVAL_KINDS: dict[str, Kind] = {kind.name: kind for kind in (Autoridades(), Descripciones(), FichasAntiguas())}
MAPPED_KINDS = {**KINDS, FichasAntiguas.name: ARCHIVAL_KINDS[FichasAntiguas.name]}
# After the entities that they may describe, and before the sheets that may refer to their documents.
_FILED = list(KINDS).index("obras")
LOADING_ORDER = [*_IN_ORDER[:_FILED], *ARCHIVAL_KINDS.values(), *_IN_ORDER[_FILED:]]
