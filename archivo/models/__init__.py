from archivo.models.document import CodigoAnterior, DepositoLegal, Documento, GestionDocumento
from archivo.models.terms import Descriptor, Tema

__all__ = ["CodigoAnterior", "DepositoLegal", "Descriptor", "Documento", "GestionDocumento", "Tema"]
