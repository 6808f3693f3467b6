from eventos.admin import sessions
from eventos.admin.events import (
    ConcursoAdmin,
    EventoAdmin,
    ParticipacionAdmin,
    ParticipacionInline,
    PremioAdmin,
    PremioInline,
)

__all__ = [
    "ConcursoAdmin",
    "EventoAdmin",
    "ParticipacionAdmin",
    "ParticipacionInline",
    "PremioAdmin",
    "PremioInline",
    "sessions",
]
