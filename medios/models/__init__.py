from medios.models.derived import Contenido, Pagina
from medios.models.files import Fichero
from medios.models.segments import Segmento

__all__ = ["Contenido", "Fichero", "Pagina", "Segmento"]
