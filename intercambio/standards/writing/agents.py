"""Entities as every format sees them, with their relations, read many at a time."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from archivo.models import Credito, Documento
from carnaval.core.models import Record
from carnaval.core.text import lines
from entidades.choices import UNKNOWN
from entidades.models import AgrupacionAnio, Rol
from entidades.models.authority import AUTHORITY_FIELDS
from intercambio.standards.crosswalk import plain
from intercambio.standards.writing.names import Name, names_of
from intercambio.standards.writing.scope import Scope
from obras.models import PIECE_MODELS

MEMBER_OF, HAS_MEMBER = "Integrante de", "Tiene como integrante a"
RESOURCE = "resource"

_BATCH = 100
_TEXTS = (
    *(*AUTHORITY_FIELDS, "nombre", "apellido1", "apellido2", "alias"),
    *("localidad", "provincia", "loc_nac", "prov_nac", "profesion"),
)


@dataclass(frozen=True)
class Relation:
    verb: str
    # The kind of a `Name`, or `RESOURCE`.
    kind: str
    text: str
    uri: str
    year: int | None = None
    role: str = ""
    is_public: bool = True


@dataclass
class Agent:
    name: Name
    texts: dict[str, str]
    variants: list[str]
    # A group's name in each of its years.
    years: list[tuple[int, str]]
    relations: list[Relation]

    def __getitem__(self, name: str) -> str:
        return self.texts.get(name, "")

    @property
    def sort(self) -> str:
        """persona, agrupacion, empresa, institucion or familia."""
        return str(getattr(self.name.record, "tipo_empresa", self.name.record.tipo_entidad))


def agents(scope: Scope, *, with_documents: bool = False) -> Iterator[Agent]:
    waiting = scope.all_entities().order_by("pk").values_list("pk", flat=True).iterator()
    while ids := list(islice(waiting, _BATCH)):
        names, years, relations = names_of(ids, scope), defaultdict(list), defaultdict(list)
        named = AgrupacionAnio.objects.filter(agrupacion__in=ids).order_by("anio", "pk")
        for group, year, text in named.values_list("agrupacion", "anio", "nombre"):
            years[group].append((year, plain(text)))
        for pk, relation in (*_memberships(ids, scope), *(_documents(ids, scope) if with_documents else ())):
            relations[pk].append(relation)
        for pk in ids:
            record = names[pk].record
            texts = {name: plain(getattr(record, name, "")) for name in _TEXTS}
            known = {name: text for name, text in texts.items() if text and text != UNKNOWN}
            yield Agent(names[pk], known, lines(plain(record.variantes)), years[pk], relations[pk])


def _memberships(ids: list[int], scope: Scope) -> Iterator[tuple[int, Relation]]:
    rows = scope.visible(Rol).select_related("agrupacion_anio", "instrumento").order_by("agrupacion_anio__anio", "pk")
    roles = [*rows.filter(persona__in=ids)], [*rows.filter(agrupacion_anio__agrupacion__in=ids)]
    public = set(
        Rol.objects.public().filter(pk__in=[r.pk for each in roles for r in each]).values_list("pk", flat=True)
    )
    for verb, listed, order in zip((MEMBER_OF, HAS_MEMBER), roles, (1, -1), strict=True):
        ends = [(role.persona_id, role.agrupacion_anio.agrupacion_id)[::order] for role in listed]
        names = names_of((other for _own, other in ends), scope)
        for role, (own, other) in zip(listed, ends, strict=True):
            name, year = names[other], role.agrupacion_anio.anio
            yield own, Relation(verb, name.kind, name.text, name.uri, year, str(role.funcion), role.pk in public)


def _documents(ids: list[int], scope: Scope) -> Iterator[tuple[int, Relation]]:
    sources: list[tuple[str, type[Record], str]] = [
        ("Productor de", Documento, "entidades_productoras"),
        ("Materia de", Documento, "entidades_tratadas"),
        *(("Autor de", model, role) for model in PIECE_MODELS.values() for role in ("autor", "coautores")),
    ]
    for verb, model, path in sources:
        rows = scope.visible(model).filter(**{f"{path}__in": ids}).order_by("pk")
        public = set(rows.public().values_list("pk", flat=True)) if scope.private else None
        for own, pk, title, year in rows.values_list(path, "pk", "titulo", "anio_desde"):
            is_public = public is None or pk in public
            yield own, Relation(verb, RESOURCE, plain(title), scope.uri(model, pk), year, is_public=is_public)
    yield from _credits(ids, scope)


def _credits(ids: list[int], scope: Scope) -> Iterator[tuple[int, Relation]]:
    rows = scope.visible(Credito).filter(entidad__in=ids).order_by("pk")
    public = set(rows.public().values_list("pk", flat=True)) if scope.private else None
    said = ("documento", "documento__titulo", "documento__anio_desde", "funcion__nombre")
    for pk, own, document, title, year, function in rows.values_list("pk", "entidad", *said):
        uri, is_public = scope.uri(Documento, document), public is None or pk in public
        yield own, Relation("Interviene en", RESOURCE, plain(title), uri, year, plain(function), is_public)
