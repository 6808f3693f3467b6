"""A group across its years, and one of those years."""

from django.db.models import Prefetch, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext as _

from carnaval.core.db.prepared import Slot, prepared
from carnaval.core.expressions import SortKey
from consulta.following import tipos_of
from consulta.public.pages import VISITOR, objects_apart, public
from consulta.public.parts.programmes import appearances, turns_of
from consulta.public.parts.recognitions import received_by
from consulta.public.people import entity
from consulta.public.works import documents_in, pieces_of
from entidades.choices import TipoRol
from entidades.models import Agrupacion, AgrupacionAnio, Rol, UsoInstrumento
from eventos.models import Participacion
from obras.models import Obra


def _years(group: Slot) -> QuerySet[AgrupacionAnio]:
    return public(AgrupacionAnio.objects.filter(agrupacion=group), "modalidad").order_by("anio", "pk")


def _with_results(group: Slot) -> QuerySet[AgrupacionAnio]:
    return _years(group).prefetch_related(Prefetch("participaciones", Participacion.objects.as_results()))


def _roles(year: Slot) -> QuerySet[Rol]:
    order = "tipo_cargo", "tipo_voz", "instrumento", SortKey("persona__nombre"), "pk"
    return public(Rol.objects.filter(agrupacion_anio=year)).order_by(*order)


def _instruments(year: Slot) -> QuerySet[UsoInstrumento]:
    return public(UsoInstrumento.objects.filter(agrupacion_anio=year)).order_by("instrumento")


def group(request: HttpRequest, record: Agrupacion) -> dict[str, object]:
    years = prepared(_with_results, record.pk)
    tipos = tipos_of([each.pk for each in years], VISITOR)
    return {"years": years, "timeline": [(each, tipos.get(each.pk)) for each in years], **entity(request, record)}


def year(request: HttpRequest, record: AgrupacionAnio) -> dict[str, object]:
    years = prepared(_years, record.agrupacion_id)
    place = years.index(record)
    roles = prepared(_roles, record.pk)
    works = prepared(lambda pk: public(Obra.objects.filter(agrupacion_anio=pk)).order_by("pk"), record.pk)
    entries = prepared(lambda pk: Participacion.objects.filter(agrupacion_anio=pk).as_results(), record.pk)
    sections = {TipoRol.CARGO: _("Cargos"), TipoRol.VOZ: _("Voces"), TipoRol.ORQUESTA: _("Orquesta")}
    is_any_known = any(role.tipo_rol in (TipoRol.VOZ, TipoRol.ORQUESTA) for role in roles)
    sections[TipoRol.INTEGRANTE] = _("Otros integrantes") if is_any_known else _("Integrantes")
    documents = documents_in([work.pk for work in works])
    members = [(title, [role for role in roles if role.tipo_rol == kind]) for kind, title in sections.items()]
    return {
        "earlier": years[place - 1] if place else None,
        "later": next(iter(years[place + 1 :]), None),
        "results": turns_of(entries),
        "received": received_by(record),
        "tipos": tipos_of([record.pk], VISITOR).get(record.pk),
        "members": [section for section in members if section[1]],
        "instruments": prepared(_instruments, record.pk),
        "works": works,
        "sections": pieces_of([work.pk for work in works]),
        **objects_apart(documents),
        "appearances": appearances(record.pk, but_for=set(documents)),
    }
