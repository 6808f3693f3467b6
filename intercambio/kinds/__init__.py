"""One module for each kind of sheet."""

from intercambio.kinds.agrupaciones import Agrupaciones
from intercambio.kinds.base import Kind
from intercambio.kinds.documentos import Documentos

# In loading order: a kind may refer to the records of those before it.
KINDS: dict[str, Kind] = {kind.name: kind for kind in (Agrupaciones(), Documentos())}
