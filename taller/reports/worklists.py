"""The records that are waiting for an archivist."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from archivo.choices import URL_RIGHTS, TipoSoporte
from archivo.models import Documento
from carnaval.core.db.prepared import counted, prepared
from carnaval.core.expressions import AnyOf
from carnaval.core.models import Record, RecordQuerySet
from carnaval.core.records.doubts import Doubt
from carnaval.core.visibility.privacy import is_public, sees_private
from carnaval.core.visibility.requester import Requester, stand_in_for
from carnaval.core.visibility.rights import IDLE_EMBARGO, Rights
from entidades.models import AgrupacionAnio, Empresa, Persona
from ingresos.choices import DUE_BACK_LIST
from ingresos.models import DUE_BACK, Ingreso
from medios.choices import FILE_RIGHTS
from medios.models import Fichero, Segmento
from obras.choices import TRANSCRIPTION_RIGHTS
from obras.models import Letra, Obra
from taller.reports import doubts


@dataclass(frozen=True)
class Worklist:
    slug: str
    title: StrOrPromise
    model: type[Record]
    condition: Callable[[Requester], Q]
    # It reads private fields.
    is_private: bool = True
    # Of data that cannot be right. It should be empty, and is then left out of the totals.
    is_of_faults: bool = False
    # Not if it reads every candidate, which is too slow for a page of totals.
    is_counted: bool = True
    # Of something that not every archive does. Empty, it too is left out of the totals.
    is_occasional: bool = False
    # Its condition is made from rows that it reads first, so its query cannot be prepared.
    reads_ahead: bool = False

    def rows(self, user: Requester) -> RecordQuerySet[Record]:
        return self.model.objects.visible_to(user).filter(self.condition(user))

    def size(self, user: Requester, up_to: int | None = None) -> int:
        if self.reads_ahead or _BY_SLUG.get(self.slug) is not self:
            return self.rows(user)[:up_to].count()
        slug, role = self.slug, stand_in_for(user)
        return counted(lambda: _BY_SLUG[slug].rows(role), up_to=up_to)


def _undigitised(user: Requester) -> Q:
    """What is electronic, online or has a file needs no digitising, whether or not someone has ticked its box."""
    is_digital = (
        Q(tipo_soporte=TipoSoporte.ELECTRONICO)
        | Q(~Q(url=""), url__iregex=r"^\s*(https?://|ftps?://|www\.)")
        | Q(Exists(Fichero.objects.filter(documento=OuterRef("pk"))))
    )
    return Q(gestion__esta_digitalizado=False) & ~Q(tipo_soporte=TipoSoporte.NO_DISPONIBLE) & ~is_digital


def _of_doubt(doubt: Doubt) -> Worklist:
    model = doubt.parties[0].model
    return Worklist(
        doubt.code,
        doubt.title,
        model,
        lambda user: Q(pk__in=doubt.ids(user)),
        doubt.is_private,
        is_of_faults=True,
        is_counted=doubt.is_counted,
    )


def _of_notice(
    code: str, title: StrOrPromise, model: type[Record], *columns: str, slug: str = "", is_counted: bool = False
) -> Worklist:
    """The records whose own `notices()` give this code. It reads these columns, and none with the first empty."""

    def condition(user: Requester) -> Q:
        @cache
        def is_noticed(*values: object) -> bool:
            return any(each.code == code for each in model(**dict(zip(columns, values, strict=True))).notices())

        empty = None if model._meta.get_field(columns[0]).null else ""

        def rows() -> QuerySet[Record, tuple[int, *tuple[object, ...]]]:
            return model.objects.exclude(**{columns[0]: empty}).order_by().values_list("pk", *columns)

        # Those that are counted have few candidates. The others may be the whole table.
        ids = [pk for pk, *values in (prepared(rows) if is_counted else rows().iterator()) if is_noticed(*values)]
        return Q(AnyOf("pk", ids)) if ids else Q(pk__in=[])

    is_private = not all(is_public(model, column) for column in columns)
    return Worklist(
        slug or code, title, model, condition, is_private, is_of_faults=True, is_counted=is_counted, reads_ahead=True
    )


def _of_idle_embargo(title: StrOrPromise, model: type[Record], rights: Rights) -> Worklist:
    slug, (access, until) = f"{IDLE_EMBARGO}-{model._meta.model_name}", rights.names[:2]
    return _of_notice(IDLE_EMBARGO, title, model, until, access, slug=slug, is_counted=True)


_WORKLISTS = (
    Worklist("sin-describir", _("Documentos sin describir"), Documento, lambda user: Q(gestion__esta_descrito=False)),
    Worklist("sin-digitalizar", _("Documentos sin digitalizar"), Documento, _undigitised),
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
    Worklist(DUE_BACK_LIST, _("Por devolver"), Ingreso, lambda user: DUE_BACK, is_occasional=True),
    *map(_of_doubt, doubts.ALL),
    _of_idle_embargo(_("Ficheros públicos a pesar de su embargo"), Fichero, FILE_RIGHTS),
    _of_idle_embargo(_("Letras públicas a pesar de su embargo"), Letra, TRANSCRIPTION_RIGHTS),
    _of_idle_embargo(_("URL públicas a pesar de su embargo"), Documento, URL_RIGHTS),
    _of_notice(
        "segmento-sin-fichero",
        _("Segmentos sin su fichero"),
        Segmento,
        "fichero_borrado",
        "fichero_id",
        is_counted=True,
    ),
    _of_notice("fechas-dudosas", _("Documentos con fechas que no se entienden"), Documento, "fechas"),
    _of_notice("url-dudosa", _("Documentos con la URL mal formada"), Documento, "url"),
    _of_notice("dni-dudoso", _("Personas con un DNI dudoso"), Persona, "dni"),
    _of_notice("cif-dudoso", _("Empresas con un CIF dudoso"), Empresa, "cif"),
)
_BY_SLUG = {worklist.slug: worklist for worklist in _WORKLISTS}
SLUGS = list(_BY_SLUG)
MODELS = list(dict.fromkeys(worklist.model for worklist in _WORKLISTS))


def worklists(user: Requester) -> dict[str, Worklist]:
    return {each.slug: each for each in _WORKLISTS if not each.is_private or sees_private(user)}


def totals(offered: Iterable[Worklist], size: Callable[[Worklist], int]) -> list[tuple[Worklist, int]]:
    sizes = ((each, size(each)) for each in offered if each.is_counted)
    return [(each, total) for each, total in sizes if total or not (each.is_of_faults or each.is_occasional)]
