"""What a person, a company or a group has done, by year and role."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import groupby

from django.db.models import F, Q, QuerySet
from django.db.models.functions import Coalesce
from django.http import HttpRequest
from django.utils.translation import gettext as _

from archivo.models import Credito, Documento
from carnaval.core.db.prepared import Slot, prepared
from carnaval.core.expressions import SortKey
from consulta.public.pages import MAX_LISTED, field_named, paged, public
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
        "produced": _documents(record, "entidades_productoras"),
        "treated": _documents(record, "entidades_tratadas"),
    }


def _documents(record: Entidad, link: str) -> list[Documento]:
    return prepared(lambda pk: Documento.objects.public().filter(**{link: pk}).order_by("pk")[:MAX_LISTED], record.pk)


def _credited_in(request: HttpRequest, record: Entidad) -> dict[str, object]:
    """A page at a time: a photographer may have thousands."""

    def rows(pk: Slot) -> QuerySet[Credito]:
        order = SortKey("funcion__nombre"), "documento__anio_desde", SortKey("documento__titulo"), "pk"
        return Credito.objects.public().filter(entidad=pk).select_related("funcion", "documento").order_by(*order)

    credits, pager = paged(request, rows, record.pk)
    by_function = groupby(credits, key=lambda each: each.funcion)
    return {"credited": [(name, [each.documento for each in its]) for name, its in by_function], "pager": pager}


def _credits(record: Entidad) -> dict[str, object]:
    seasons: dict[AgrupacionAnio | Obra, Season] = {}

    def season(holder: AgrupacionAnio | Obra, year: int | None) -> Season:
        return seasons.setdefault(holder, Season(year, holder))

    for role in prepared(_memberships, record.pk):
        its = season(role.agrupacion_anio, role.agrupacion_anio.anio)
        its.is_member = True
        if role.tipo_rol != TipoRol.INTEGRANTE:
            its.roles.append(role.funcion)
    is_cut = False
    for title, pieces in _pieces(record.pk):
        is_cut |= len(pieces) == MAX_LISTED
        for piece in pieces:
            season(piece.obra.agrupacion_anio or piece.obra, vars(piece)["anio"]).pieces[title].append(piece)
    years = {each.holder.pk: each for each in seasons.values() if isinstance(each.holder, AgrupacionAnio)}
    for entry in prepared(lambda ids: Participacion.objects.filter(agrupacion_anio__in=ids).as_results(), years.keys()):
        years[entry.agrupacion_anio_id].results.append(entry)
    for each in seasons.values():
        # A template would take `items` for a key.
        each.pieces = dict(each.pieces)
    return {"seasons": sorted(seasons.values(), key=lambda each: -(each.anio or 0)), "is_cut": is_cut}


def _memberships(person: Slot) -> QuerySet[Rol]:
    return public(Rol.objects.filter(persona=person), "agrupacion_anio__modalidad").order_by("pk")


def _pieces(pk: int) -> list[tuple[str, list[Piece]]]:
    """Under the name of the part taken in them."""
    titles = {"letra": _("Letra"), "musica": _("Música"), "disenio": _("Diseño")}
    made = prepared(lambda maker: _latest_first(Disenio, Q(creaciones__entidad=maker)), pk)
    return [*((titles[name], _signed(model, pk)) for name, model in PIECE_MODELS.items()), (_("Realización"), made)]


def _signed(model: type[Piece], pk: int) -> list[Piece]:
    def rows(author: Slot) -> QuerySet[Piece]:
        own, shared = (model.objects.filter(**{name: author}).values("pk") for name in ("autor", "coautores"))
        return _latest_first(model, Q(pk__in=own.union(shared)))

    return prepared(rows, pk)


def _latest_first(model: type[Piece], condition: Q) -> QuerySet[Piece]:
    rows = model.objects.public().filter(condition).select_related("obra__agrupacion_anio__modalidad")
    dated = rows.annotate(anio=Coalesce("obra__agrupacion_anio__anio", "anio_desde"))
    return dated.order_by(F("anio").desc(nulls_last=True), "pk")[:MAX_LISTED]
