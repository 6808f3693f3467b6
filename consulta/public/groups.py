"""A group across its years, and one of those years."""

from django.db.models import Manager, Prefetch, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext as _

from carnaval.core.expressions import SortKey
from consulta.following import tipos_of
from consulta.public.pages import VISITOR, objects_apart, public, real_documents
from consulta.public.parts.programmes import appearances, turns_of
from consulta.public.parts.recognitions import received_by
from consulta.public.people import entity
from consulta.public.works import pieces_of
from entidades.choices import TipoRol
from entidades.models import Agrupacion, AgrupacionAnio
from eventos.models import Participacion
from obras.links import documents_of_works


def _with_results(years: QuerySet[AgrupacionAnio] | Manager[AgrupacionAnio]) -> QuerySet[AgrupacionAnio]:
    entries = Participacion.objects.as_results()
    return public(years, "modalidad").prefetch_related(Prefetch("participaciones", entries)).order_by("anio", "pk")


def group(request: HttpRequest, record: Agrupacion) -> dict[str, object]:
    years = list(_with_results(record.anios))
    tipos = tipos_of([each.pk for each in years], VISITOR)
    return {"years": years, "timeline": [(each, tipos.get(each.pk)) for each in years], **entity(request, record)}


def year(request: HttpRequest, record: AgrupacionAnio) -> dict[str, object]:
    years = list(_with_results(AgrupacionAnio.objects.filter(agrupacion=record.agrupacion_id)))
    place = years.index(record)
    roles = public(record.roles).order_by("tipo_cargo", "tipo_voz", "instrumento", SortKey("persona__nombre"), "pk")
    works = public(record.obras).order_by("pk")
    sections = {TipoRol.CARGO: _("Cargos"), TipoRol.VOZ: _("Voces"), TipoRol.ORQUESTA: _("Orquesta")}
    is_any_known = any(role.tipo_rol in (TipoRol.VOZ, TipoRol.ORQUESTA) for role in roles)
    sections[TipoRol.INTEGRANTE] = _("Otros integrantes") if is_any_known else _("Integrantes")
    documents = real_documents(documents_of_works([work.pk for work in works], only_public=True))
    members = [(title, [role for role in roles if role.tipo_rol == kind]) for kind, title in sections.items()]
    return {
        "earlier": years[place - 1] if place else None,
        "later": next(iter(years[place + 1 :]), None),
        "results": turns_of(list(years[place].participaciones.all())),
        "received": received_by(record),
        "tipos": tipos_of([record.pk], VISITOR).get(record.pk),
        "members": [section for section in members if section[1]],
        "instruments": public(record.usos_instrumento).order_by("instrumento"),
        "works": works,
        "sections": pieces_of([work.pk for work in works]),
        **objects_apart(documents),
        "appearances": appearances(record.pk, but_for=set(documents)),
    }
