"""What a person, a company or a group has done, by year and role."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from django.db.models import F, Q
from django.db.models.functions import Coalesce
from django.http import HttpRequest
from django.utils.translation import gettext as _

from archivo.models import Credito
from carnaval.core.expressions import SortKey
from consulta.public.pages import MAX_LISTED, field_named, only_public, paged, public
from consulta.public.parts.recognitions import received_by
from entidades.choices import TipoRol
from entidades.models import Agrupacion, AgrupacionAnio, Empresa, Entidad, Persona, Rol
from entidades.models.authority import AUTHORITY_PROSE
from eventos.models import Participacion
from obras.models import PIECE_MODELS, Componente, Disenio, Obra, Piece


@dataclass
class Season:
    """A group's year, or a work with no group, and the part taken in it."""

    anio: int | None
    holder: AgrupacionAnio | Obra
    roles: list[str] = field(default_factory=list)
    is_member: bool = False
    results: list[Participacion] = field(default_factory=list)
    pieces: dict[str, list[Componente]] = field(default_factory=lambda: defaultdict(list))


def entity(request: HttpRequest, record: Persona | Empresa | Agrupacion) -> dict[str, object]:
    prose = [(field_named(record, name).verbose_name, getattr(record, name)) for name in AUTHORITY_PROSE[1:]]
    return {
        **_credits(record),
        **_credited_in(request, record),
        "received": received_by(record),
        "facts": [each for each in prose if each[1]],
        "produced": only_public(record.documentos_producidos).order_by("pk")[:MAX_LISTED],
        "treated": only_public(record.documentos_sobre).order_by("pk")[:MAX_LISTED],
    }


def _credited_in(request: HttpRequest, record: Entidad) -> dict[str, object]:
    """A page at a time: a photographer may have thousands."""
    rows = Credito.objects.public().filter(entidad=record.pk).select_related("funcion", "documento")
    order = SortKey("funcion__nombre"), "documento__anio_desde", SortKey("documento__titulo"), "pk"
    credits, pager = paged(request, rows.order_by(*order))
    by_function = groupby(credits, key=lambda each: each.funcion)
    return {"credited": [(name, [each.documento for each in its]) for name, its in by_function], "pager": pager}


def _credits(record: Entidad) -> dict[str, object]:
    seasons: dict[AgrupacionAnio | Obra, Season] = {}

    def season(holder: AgrupacionAnio | Obra, year: int | None) -> Season:
        return seasons.setdefault(holder, Season(year, holder))

    for role in (
        public(Rol.objects.filter(persona=record.pk)).select_related("agrupacion_anio__modalidad").order_by("pk")
    ):
        its = season(role.agrupacion_anio, role.agrupacion_anio.anio)
        its.is_member = True
        if role.tipo_rol != TipoRol.INTEGRANTE:
            its.roles.append(role.funcion)
    is_cut = False
    for title, model, condition in _roles(record.pk):
        rows = (
            model.objects.public()
            .filter(condition)
            .select_related("documento", "obra__documento", "obra__agrupacion_anio__modalidad")
        )
        rows = rows.annotate(anio=Coalesce("obra__agrupacion_anio__anio", "anio_desde"))
        pieces: list[Any] = list(rows.order_by(F("anio").desc(nulls_last=True), "pk")[:MAX_LISTED])
        is_cut |= len(pieces) == MAX_LISTED
        for piece in pieces:
            season(piece.obra.agrupacion_anio or piece.obra, piece.anio).pieces[title].append(piece)
    years = {each.holder.pk: each for each in seasons.values() if isinstance(each.holder, AgrupacionAnio)}
    for entry in Participacion.objects.filter(agrupacion_anio__in=years).as_results():
        years[entry.agrupacion_anio_id].results.append(entry)
    for each in seasons.values():
        # A template would take `items` for a key.
        each.pieces = dict(each.pieces)
    return {"seasons": sorted(seasons.values(), key=lambda each: -(each.anio or 0)), "is_cut": is_cut}


def _roles(pk: int) -> list[tuple[str, type[Piece], Q]]:
    titles = {"letra": _("Letra"), "musica": _("Música"), "disenio": _("Diseño")}
    roles = []
    for name, model in PIECE_MODELS.items():
        signed = model.objects.filter(autor=pk).values("pk").union(model.objects.filter(coautores=pk).values("pk"))
        roles.append((titles[name], model, Q(pk__in=signed)))
    return [*roles, (_("Realización"), Disenio, Q(creaciones__entidad=pk))]
