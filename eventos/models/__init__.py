from eventos.models.events import Concurso, Evento, Participacion, ParticipacionQuerySet, Premio, won
from eventos.models.sessions import Actuacion, Sesion, phases_of

__all__ = [
    "Actuacion",
    "Concurso",
    "Evento",
    "Participacion",
    "ParticipacionQuerySet",
    "Premio",
    "Sesion",
    "phases_of",
    "won",
]
