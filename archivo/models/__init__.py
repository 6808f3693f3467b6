from archivo.models.condition import NotaConservacion
from archivo.models.credits import Credito, Funcion
from archivo.models.document import CodigoAnterior, DepositoLegal, Documento, GestionDocumento, RegistroOrigen
from archivo.models.terms import Descriptor, FusionTema, Lugar, Tema, TemasDistintos

__all__ = [
    "CodigoAnterior",
    "Credito",
    "DepositoLegal",
    "Descriptor",
    "Documento",
    "Funcion",
    "FusionTema",
    "GestionDocumento",
    "Lugar",
    "NotaConservacion",
    "RegistroOrigen",
    "Tema",
    "TemasDistintos",
]
