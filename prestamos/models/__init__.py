from prestamos.models.copies import Ejemplar, Inventario, Lectura, TipoEjemplar
from prestamos.models.loans import Politica, Prestamo, Reclamacion
from prestamos.models.readers import Lector, TipoLector

__all__ = [
    "Ejemplar",
    "Inventario",
    "Lector",
    "Lectura",
    "Politica",
    "Prestamo",
    "Reclamacion",
    "TipoEjemplar",
    "TipoLector",
]
