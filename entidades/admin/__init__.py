from entidades.admin.entities import AgrupacionAdmin, EmpresaAdmin, EntidadAdmin, PersonaAdmin
from entidades.admin.years import (
    AgrupacionAnioAdmin,
    CargoInline,
    OrquestaInline,
    RolAdmin,
    UsoInstrumentoAdmin,
    UsoInstrumentoInline,
    VozInline,
)

__all__ = [
    "AgrupacionAdmin",
    "AgrupacionAnioAdmin",
    "CargoInline",
    "EmpresaAdmin",
    "EntidadAdmin",
    "OrquestaInline",
    "PersonaAdmin",
    "RolAdmin",
    "UsoInstrumentoAdmin",
    "UsoInstrumentoInline",
    "VozInline",
]
