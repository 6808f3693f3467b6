"""The kinds of sheet. Each says how a row is loaded, and how a record is written back as that row."""

from archivo.models import Descriptor, Funcion, Lugar, Tema
from carnaval.core.models import Record, Term
from consulta.models import FormaCantada
from entidades.models import Actividad, Instrumento, Modalidad
from intercambio.importing.kinds.base import Kind
from intercambio.importing.kinds.foreign.accessions import IngresosDeAtom
from intercambio.importing.kinds.foreign.authorities import Autoridades
from intercambio.importing.kinds.foreign.descriptions import Descripciones
from intercambio.importing.kinds.foreign.old_records import FichasAntiguas
from intercambio.importing.kinds.own.contest.performances import Actuaciones
from intercambio.importing.kinds.own.contest.recognitions import Reconocimientos
from intercambio.importing.kinds.own.contest.sessions import Sesiones
from intercambio.importing.kinds.own.documents import Documentos
from intercambio.importing.kinds.own.entities import Empresas, Personas
from intercambio.importing.kinds.own.events import Eventos, Participaciones, Premios
from intercambio.importing.kinds.own.files import Ficheros
from intercambio.importing.kinds.own.groups import Agrupaciones
from intercambio.importing.kinds.own.holdings.accessions import Ingresos
from intercambio.importing.kinds.own.holdings.condition import NotasConservacion
from intercambio.importing.kinds.own.holdings.credits import Creditos
from intercambio.importing.kinds.own.holdings.deposits import DepositosLegales
from intercambio.importing.kinds.own.lending import Ejemplares, Lectores
from intercambio.importing.kinds.own.members import Integrantes, UsosInstrumento
from intercambio.importing.kinds.own.segments import Segmentos
from intercambio.importing.kinds.own.terms import Concepts, Terms
from intercambio.importing.kinds.own.works import Creaciones, Obras, Pieces
from obras.models import Disenio, Letra, Musica

_TERMS: dict[str, type[Term]] = {
    "modalidades": Modalidad,
    "instrumentos": Instrumento,
    "actividades": Actividad,
    "formas-cantadas": FormaCantada,
}

# In loading order: a kind may refer to the records of those before it.
_IN_ORDER: list[Kind[Record]] = [
    *(Terms(name, model) for name, model in _TERMS.items()),
    Terms("funciones", Funcion, is_later=True),
    *(Concepts("descriptores", Descriptor), Concepts("temas", Tema), Concepts("lugares", Lugar, is_later=True)),
    *(
        Personas(),
        Empresas(),
        Eventos(),
        Agrupaciones(),
        Premios(),
        Integrantes(),
        UsosInstrumento(),
        Participaciones(),
        Sesiones(),
        Actuaciones(),
        Ingresos(),
    ),
    *(Obras(), Pieces("letras", Letra), Pieces("musicas", Musica), Pieces("disenios", Disenio), Creaciones()),
    Reconocimientos(),
    *(Documentos(), DepositosLegales(), Creditos(), NotasConservacion(), Ficheros(), Segmentos()),
    *(Lectores(), Ejemplares()),
]
for _kind in _IN_ORDER:
    _kind.add_kept_column()
KINDS = {kind.name: kind for kind in _IN_ORDER}
THESAURI = [kind for kind in KINDS.values() if isinstance(kind, Concepts)]
# No one types these: the readers of other archives' formats give them.
ARCHIVAL_KINDS: dict[str, Kind[Record]] = {
    kind.name: kind for kind in (Autoridades(), Descripciones(), FichasAntiguas(), IngresosDeAtom())
}
MAPPED_KINDS = {**KINDS, FichasAntiguas.name: ARCHIVAL_KINDS[FichasAntiguas.name]}
# After the entities that they may describe, and before the sheets that may refer to their documents.
_FILED = list(KINDS).index("obras")
LOADING_ORDER = [*_IN_ORDER[:_FILED], *ARCHIVAL_KINDS.values(), *_IN_ORDER[_FILED:]]
