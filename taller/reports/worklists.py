"""The records that are waiting for an archivist."""

from collections.abc import Callable
from dataclasses import dataclass

from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from archivo.choices import TipoSoporte
from archivo.models import Documento
from carnaval.core.models import Record, RecordQuerySet
from carnaval.core.visibility.privacy import sees_private
from carnaval.core.visibility.requester import Requester
from entidades.models import AgrupacionAnio
from obras.models import Obra


@dataclass(frozen=True)
class Worklist:
    slug: str
    title: StrOrPromise
    model: type[Record]
    condition: Callable[[Requester], Q]
    # It reads a management record.
    is_private: bool = True

    def rows(self, user: Requester) -> RecordQuerySet[Record]:
        return self.model.objects.visible_to(user).filter(self.condition(user))

    def size(self, user: Requester) -> int:
        return self.rows(user).count()


_WORKLISTS = (
    Worklist("sin-describir", _("Documentos sin describir"), Documento, lambda user: Q(gestion__esta_descrito=False)),
    Worklist(
        "sin-digitalizar",
        _("Documentos sin digitalizar"),
        Documento,
        lambda user: Q(gestion__esta_digitalizado=False) & ~Q(tipo_soporte=TipoSoporte.NO_DISPONIBLE),
    ),
    Worklist(
        "sin-verificar",
        _("Agrupaciones sin verificar"),
        AgrupacionAnio,
        lambda user: Q(gestion__en_prensa=False, gestion__en_documento_oficial=False),
    ),
    Worklist(
        "sin-obras",
        _("Agrupaciones sin obras"),
        AgrupacionAnio,
        lambda user: ~Q(Exists(Obra.objects.visible_to(user).filter(agrupacion_anio=OuterRef("pk")))),
        is_private=False,
    ),
)
SLUGS = [worklist.slug for worklist in _WORKLISTS]


def worklists(user: Requester) -> dict[str, Worklist]:
    return {each.slug: each for each in _WORKLISTS if not each.is_private or sees_private(user)}
