from obras.models.described import Described
from obras.models.merges import FusionDocumento, FusionLetra, FusionMusica, FusionObra
from obras.models.pieces import PIECE_MODELS, Componente, Creacion, Disenio, Letra, Musica, Piece
from obras.models.recognitions import Reconocimiento
from obras.models.works import ContadorSignatura, Grafica, Literaria, Musical, Obra

__all__ = [
    "PIECE_MODELS",
    "Componente",
    "ContadorSignatura",
    "Creacion",
    "Described",
    "Disenio",
    "FusionDocumento",
    "FusionLetra",
    "FusionMusica",
    "FusionObra",
    "Grafica",
    "Letra",
    "Literaria",
    "Musica",
    "Musical",
    "Obra",
    "Piece",
    "Reconocimiento",
]
