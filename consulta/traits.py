"""What each list inherits, and from where. docs/api.md has it as a table."""

from collections.abc import Iterator
from functools import partial
from typing import cast

from django.db import models
from django.db.models import Exists, F, Max, Min, OuterRef, Q
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from archivo.choices import TipoSoporte
from archivo.models import Credito, DepositoLegal, Documento, Lugar, Tema
from archivo.models.days import DayInYear
from archivo.models.terms import Concepto
from carnaval.core.lists import traits
from carnaval.core.lists.ordering import Year, sort_as
from carnaval.core.lists.traits import Trait, Way, inherit
from carnaval.core.lists.ways import Column, Either, Flag, Matching, Only, Parent, Related
from carnaval.core.models import Record
from carnaval.core.visibility.requester import Requester
from consulta import following
from entidades.models import Agrupacion, AgrupacionAnio, Empresa, Entidad, Persona, Rol, UsoInstrumento
from eventos.models import Actuacion, Concurso, Evento, Participacion, Premio, Sesion, won
from medios.models import Fichero, Segmento
from obras.models import PIECE_MODELS, Creacion, Disenio, Letra, Musica, Obra, Reconocimiento
from prestamos.models import Ejemplar, Prestamo


def _field(model: type[Record], name: str) -> models.Field:
    return cast(models.Field, model._meta.get_field(name))


def _narrower(thesaurus: type[Concepto], pk: int) -> Iterator[int]:
    yield from thesaurus.objects.under(pk).values_list("pk", flat=True)


_prize: models.Field = models.ForeignKey(Premio, models.DO_NOTHING)

YEAR = Trait("anio", _("año"), _field(AgrupacionAnio, "anio"), _("El de su agrupación o, si no la tiene, el suyo."))
MODALIDAD = Trait("modalidad", _("modalidad"), _field(AgrupacionAnio, "modalidad"), _("Su id o su nombre."))
CATEGORY = Trait("categoria", _("categoría"), _field(AgrupacionAnio, "categoria"), _("La de su agrupación."))
TOWN = Trait("localidad", _("localidad"), _field(Agrupacion, "localidad"), _("La de su agrupación."))
GROUP = Trait("agrupacion_anio", _("agrupación"), _field(Obra, "agrupacion_anio"), _("Una agrupación de un año."))
AUTHORS = Trait("autores", _("autores"), _field(Letra, "autor"), _("Una entidad, autora o coautora."))
MEMBERS = Trait(
    "personas",
    _("integrantes"),
    _field(Rol, "persona"),
    _("Todas estas personas fueron integrantes de su agrupación."),
    is_sortable=False,
    asks_for_all=True,
)
THEME = Trait(
    "tema",
    _("tema"),
    _field(Letra, "temas"),
    _("Un tema, o uno más específico."),
    is_sortable=False,
    widen=partial(_narrower, Tema),
)
TIPO = Trait(
    "tipo",
    _("tipo"),
    _field(Disenio, "temas"),
    _("De qué va la agrupación: los temas de su tipo o su disfraz. Un filtro incluye los más específicos."),
    widen=partial(_narrower, Tema),
)
CONTEST = Trait("concurso", _("concurso"), _field(Participacion, "concurso"), _("Uno en que participó su agrupación."))
PLACE = Trait("puesto", _("puesto"), _field(Participacion, "puesto"), _("El de su agrupación, en su modalidad."))
PRIZE = Trait("premio", _("premio"), _prize, _("Un premio que ganó su agrupación."), is_sortable=False)
HAS_PRIZE = Trait("con_premio", _("con premio"), None, _("Si su agrupación ganó algún premio."))
SESSION = Trait(
    "sesion", _("sesión"), _field(Actuacion, "sesion"), _("La de una actuación suya."), is_sortable=False, needs=Sesion
)
PHASE = Trait("fase", _("fase"), _field(Sesion, "fase"), _("La de su sesión."), is_sortable=False)
PERFORMANCE = Trait(
    "actuacion",
    _("actuación"),
    _field(Segmento, "actuacion"),
    _("Una que recoge, entera o en un segmento."),
    is_sortable=False,
    needs=Actuacion,
)
LOCATION = Trait(
    "lugar",
    _("lugar"),
    _field(Documento, "lugares"),
    _("Un lugar, o uno que está dentro de él."),
    is_sortable=False,
    widen=partial(_narrower, Lugar),
    needs=Lugar,
)
CREDITED = Trait(
    "acreditado",
    _("en los créditos"),
    _field(Credito, "entidad"),
    _("Una entidad de sus créditos."),
    is_sortable=False,
    needs=Credito,
)
FUNCTION = Trait(
    "funcion",
    _("función"),
    _field(Credito, "funcion"),
    _("La de uno de sus créditos. Con `acreditado`, la de esa entidad."),
    is_sortable=False,
    needs=Credito,
)
REAL = Trait("real", _("con documento real"), None, _("Si es un documento real, o tiene alguno."))

_RESULTS = (CONTEST, PLACE, PRIZE, HAS_PRIZE)
# Besides its year.
_OF_GROUP = (MODALIDAD, CATEGORY, TOWN, MEMBERS, *_RESULTS)
_PIECES = tuple(PIECE_MODELS.values())
_THEMED = (Letra, Disenio)
# With the path to its group.
_RECORDED: dict[type[Record], str] = dict.fromkeys(_PIECES, "obra__agrupacion_anio")
_RECORDED[Obra] = "agrupacion_anio"
# What gives a document a group. Its segments do not: a tape of a whole session has none, but each stretch may.
_GROUPED: dict[type[Record], str] = {**_RECORDED, Actuacion: "participacion__agrupacion_anio"}


def _columns(model: type[Record], paths: dict[Trait, str]) -> None:
    for trait, path in paths.items():
        inherit(model, Column(path), trait)


def _from(back: str, *sources: type[Record]) -> list[Way]:
    return [Related(source, back) for source in sources]


def _in_recordings(appearances: list[following.Appearance]) -> list[Way]:
    return [
        Related(model, path, None if model is Documento else Parent(document)) for model, path, document in appearances
    ]


def _groups() -> None:
    own = {YEAR: "anio", MODALIDAD: "modalidad", CATEGORY: "categoria", TOWN: "agrupacion__localidad"}
    _columns(AgrupacionAnio, own)
    inherit(AgrupacionAnio, Either(*_from("obra__agrupacion_anio", *_PIECES)), AUTHORS)
    inherit(AgrupacionAnio, Related(Rol, "agrupacion_anio", Column("persona"), is_apart=True), MEMBERS)
    inherit(AgrupacionAnio, Either(*_from("obra__agrupacion_anio", *_THEMED)), THEME)
    inherit(AgrupacionAnio, Related(Participacion, "agrupacion_anio"), *_RESULTS)
    inherit(AgrupacionAnio, Either(Related(Obra, "agrupacion_anio"), *_in_recordings(following.OF_GROUPS)), REAL)
    of_year = list(traits.traits_of(AgrupacionAnio).values())
    for model in (Rol, UsoInstrumento, Participacion):
        inherit(model, Parent("agrupacion_anio"), *of_year)
        _columns(model, {GROUP: "agrupacion_anio"})
    # Not for roles, where `tipo` would be taken for `tipo_rol`.
    inherit(AgrupacionAnio, Related(Disenio, "obra__agrupacion_anio", Column("temas"), among=following.IS_WORN), TIPO)
    traits.show(AgrupacionAnio, TIPO, following.tipos_of)
    inherit(Participacion, Parent("agrupacion_anio"), TIPO)
    inherit(Agrupacion, Related(AgrupacionAnio, "agrupacion"), *of_year, TIPO)
    _columns(Agrupacion, {TOWN: "localidad"})


def _contests() -> None:
    _columns(Participacion, {CONTEST: "concurso", PLACE: "puesto"})
    inherit(Participacion, Matching(lambda ids: won(Premio.objects.filter(pk__in=ids))), PRIZE)
    inherit(Participacion, Flag(partial(won, Premio.objects.all())), HAS_PRIZE)
    # A contest's category is free text, and its town is where it is held.
    town = Trait("localidad", _("localidad"), _field(Evento, "localidad"), _("La de su concurso."))
    category = Trait("categoria", _("categoría"), _field(Concurso, "categoria"), _("La de su concurso."))
    for model in (Evento, Concurso):
        _columns(model, {YEAR: "anio", town: "localidad"})
        inherit(model, Either(Related(Documento, "eventos"), *_in_recordings(following.OF_CONTESTS)), REAL)
    _columns(Concurso, {category: "categoria"})
    inherit(Concurso, Related(Participacion, "concurso"), MODALIDAD, GROUP, AUTHORS, MEMBERS)
    for part in (Premio, Sesion):
        inherit(part, Parent("concurso"), YEAR, town, category)
    _columns(Premio, {MODALIDAD: "modalidad", CONTEST: "concurso", PLACE: "puesto"})


def _sessions() -> None:
    inherit(Actuacion, Parent("participacion"), *traits.traits_of(Participacion).values())
    inherit(Actuacion, Either(*_in_recordings(following.performing("id"))), REAL)
    _columns(Actuacion, {SESSION: "sesion", PHASE: "sesion__fase"})
    sort_as(Actuacion, "sesion", lambda user: [F("sesion__fecha"), F("sesion__numero"), F("sesion_id")])
    inherit(Sesion, Related(Actuacion, "sesion"), MODALIDAD, GROUP, AUTHORS, MEMBERS, REAL)
    _columns(Sesion, {CONTEST: "concurso", PHASE: "fase"})


def _recognitions() -> None:
    recipients = Either(Parent("agrupacion_anio"), Parent("letra"))
    inherit(Reconocimiento, recipients, MODALIDAD, CATEGORY, TOWN, AUTHORS, THEME)
    _columns(Reconocimiento, {YEAR: "evento__anio"})


def _works() -> None:
    for model, group in _RECORDED.items():
        alone = Only(Q(**{group: None}), Column("anio_desde"))
        inherit(model, Either(Column(f"{group}__anio"), alone), YEAR)
        inherit(model, Parent(group), *_OF_GROUP)
        _columns(model, {GROUP: group})
    for name, piece in PIECE_MODELS.items():
        inherit(piece, Either(Column("autor"), Column("coautores")), AUTHORS)
        inherit(piece, Related(Documento, f"{name}s"), REAL)
    for themed in _THEMED:
        _columns(themed, {THEME: "temas"})
    inherit(Obra, Either(*_from("obra", *_PIECES)), AUTHORS)
    inherit(Obra, Either(*_from("obra", *_THEMED)), THEME)
    inherit(Obra, Either(Related(Documento, "obras"), *_from("obra", *_PIECES)), REAL)
    inherit(Creacion, Parent("disenio"), *traits.traits_of(Disenio).values())


def _people() -> None:
    """By the groups that they took part in."""
    credits = [*_from("autor", *_PIECES), *_from("coautores", *_PIECES), Related(Creacion, "entidad")]
    parts = Either(Related(Rol, "persona"), *credits)
    for model in (Persona, Empresa, Entidad):
        inherit(model, parts, YEAR, MODALIDAD, CATEGORY, GROUP, *_RESULTS)
    for model in (Persona, Empresa):
        _columns(model, {Trait("localidad", _("localidad"), _field(model, "localidad")): "localidad"})


def _has_no_group(user: Requester) -> Q:
    links = (
        model.objects.visible_to(user).filter(Q(documentos=OuterRef("pk")), **{f"{group}__isnull": False})
        for model, group in _GROUPED.items()
    )
    return Q(*(~Exists(each) for each in links))


def _documents() -> None:
    recorded = _from("documentos", *_PIECES, Obra)
    years = (Related(model, "documentos", Column(f"{group}__anio")) for model, group in _GROUPED.items())
    inherit(Documento, Either(*years, Only(_has_no_group, Column("anio_desde"))), YEAR)
    contests = (
        Column("eventos__concurso", only=CONTEST),
        Related(Segmento, "documento", Column("actuacion__sesion__concurso", only=CONTEST)),
    )
    inherit(Documento, Either(*contests, *_from("documentos", *_GROUPED)), GROUP, *_OF_GROUP)
    inherit(Documento, Either(*recorded), AUTHORS)
    inherit(Documento, Either(*_from("documentos", *_THEMED, Obra)), THEME)
    inherit(Documento, Flag(lambda prefix: ~Q(**{f"{prefix}tipo_soporte": TipoSoporte.NO_DISPONIBLE})), REAL)


def _subjects() -> None:
    """Where a document was made, by whom, and what it records."""
    _columns(Documento, {LOCATION: "lugares"})
    _columns(Credito, {CREDITED: "entidad", FUNCTION: "funcion"})
    inherit(Documento, Related(Credito, "documento"), CREDITED, FUNCTION)
    _columns(Segmento, {PERFORMANCE: "actuacion", SESSION: "actuacion__sesion"})
    for trait, path in ((PERFORMANCE, "id"), (SESSION, "sesion")):
        inherit(
            Documento, Either(Related(Actuacion, "documentos", Column(path)), Related(Segmento, "documento")), trait
        )
    inherit(Credito, Parent("documento"), LOCATION)
    inherit(Fichero, Parent("documento"), LOCATION, CREDITED, FUNCTION, PERFORMANCE, SESSION)


def _holdings() -> None:
    of_document = (YEAR, GROUP, AUTHORS, THEME, *_OF_GROUP)
    for model in (Fichero, Credito):
        inherit(model, Parent("documento"), *of_document)
    inherit(DepositoLegal, Parent("documento"), *(trait for trait in of_document if trait is not YEAR))
    inherit(Ejemplar, Related(Documento, "ejemplares"), *of_document)
    inherit(Prestamo, Parent("ejemplar"), *of_document)
    unperformed = Only(Q(letra=None, musica=None, actuacion=None), Parent("documento"))
    performed = Either(Parent("letra"), Parent("musica"), Parent("actuacion"), unperformed)
    inherit(Segmento, performed, YEAR, MODALIDAD, CATEGORY, TOWN, GROUP, AUTHORS, *_RESULTS)
    inherit(Segmento, Either(Column("temas"), Parent("letra")), THEME)


def _usual_span() -> tuple[int, int]:
    spans = (
        AgrupacionAnio.objects.aggregate(first=Min("anio"), last=Max("anio")),
        Documento.objects.aggregate(first=Min("anio_desde"), last=Max("anio_desde")),
    )
    years = [year for span in spans for year in span.values() if year is not None] or [0]
    return min(years), max(years)


def _by_year(model: type[Record], user: Requester) -> list[Year]:
    def between(first: int, last: int) -> Q:
        return traits.condition(model, [traits.Wanted(YEAR, [first], "gte"), traits.Wanted(YEAR, [last], "lte")], user)

    return [Year(traits.value_of(model, traits.Reading(YEAR, user, model)), between, _usual_span)]


def _in_time(user: Requester) -> list[models.Func]:
    """«Antes de 1950» has only its last year."""

    def between(*span: int) -> Q:
        return Q(anio_desde__range=span) | Q(anio_desde=None, anio_hasta__range=span)

    return [Year(Coalesce("anio_desde", "anio_hasta"), between, _usual_span), DayInYear("fechas")]


for _define in (_groups, _contests, _sessions, _works, _recognitions, _people, _documents, _subjects, _holdings):
    _define()
for _model in (Documento, Obra, Letra, Musica, Disenio):
    sort_as(_model, "anio", partial(_by_year, _model))
    sort_as(_model, "fechas", _in_time)
