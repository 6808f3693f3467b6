"""Members of children's groups are minors: neither their roles nor, by those alone, they are public."""

from django.db.models import Exists, OuterRef, Q

from carnaval.core.hooks import Hook
from carnaval.core.visibility.privacy import public_only_if
from entidades.choices import RESERVED_AUTHORS, Categoria
from entidades.models import Entidad, Persona, Rol

# Conditions on an Entidad that make it known for something else.
known_otherwise: Hook[Q] = Hook()


def _adult_role() -> Q:
    return Q(agrupacion_anio__categoria=Categoria.ADULTOS)


def _not_only_a_minor() -> Q:
    roles = Rol.objects.filter(persona=OuterRef("pk"))
    public = ~Q(Exists(roles)) | Q(Exists(roles.filter(_adult_role()))) | Q(pk__in=list(RESERVED_AUTHORS))
    for condition in known_otherwise.run():
        public |= condition
    return public


public_only_if(Rol, _adult_role)
public_only_if(Persona, _not_only_a_minor)
public_only_if(Entidad, _not_only_a_minor)
