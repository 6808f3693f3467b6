from archivo.models.document import CodigoAnterior, DepositoLegal, Documento, GestionDocumento, RegistroOrigen
from archivo.models.terms import Descriptor, FusionTema, Tema, TemasDistintos

__all__ = [
    "CodigoAnterior",
    "DepositoLegal",
    "Descriptor",
    "Documento",
    "FusionTema",
    "GestionDocumento",
    "RegistroOrigen",
    "Tema",
    "TemasDistintos",
]
