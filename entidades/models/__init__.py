from entidades.models.duplicates import AniosDistintos, EntidadesDistintas, FusionAnio, FusionEntidad
from entidades.models.entities import Agrupacion, Empresa, Entidad, Persona
from entidades.models.lookups import Actividad, Instrumento, Modalidad
from entidades.models.members import Cargo, Integrante, Orquesta, Rol, UsoInstrumento, Voz
from entidades.models.years import AgrupacionAnio, GestionInformacion

__all__ = [
    "Actividad",
    "Agrupacion",
    "AgrupacionAnio",
    "AniosDistintos",
    "Cargo",
    "Empresa",
    "Entidad",
    "EntidadesDistintas",
    "FusionAnio",
    "FusionEntidad",
    "GestionInformacion",
    "Instrumento",
    "Integrante",
    "Modalidad",
    "Orquesta",
    "Persona",
    "Rol",
    "UsoInstrumento",
    "Voz",
]
