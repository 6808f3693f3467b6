from entidades.admin.entities import AgrupacionAdmin, EmpresaAdmin, EntidadAdmin, PersonaAdmin
from entidades.admin.years import (
    AgrupacionAnioAdmin,
    CargoInline,
    IntegranteInline,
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
    "IntegranteInline",
    "OrquestaInline",
    "PersonaAdmin",
    "RolAdmin",
    "UsoInstrumentoAdmin",
    "UsoInstrumentoInline",
    "VozInline",
]
