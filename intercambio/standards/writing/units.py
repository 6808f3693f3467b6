"""Documents as every format sees them, read many at a time."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from django.db.models import BooleanField, ExpressionWrapper, F, QuerySet

from archivo.choices import LIBRARY_FIELDS, LOCATION_FIELDS, OBJECT_FIELDS, URL_RIGHTS, TipoSoporte
from archivo.models import Credito, Documento
from archivo.models.isadg import ELEMENT_NUMBERS
from carnaval.core.expressions import AnyOf
from carnaval.core.models import Record
from carnaval.core.text import fold, lines
from entidades.choices import RESERVED_AUTHORS
from intercambio.sheets.cells import one_line
from intercambio.standards.crosswalk import UNLOCATED, plain
from intercambio.standards.relators import marc_code
from intercambio.standards.writing.names import Name, names_of
from intercambio.standards.writing.scope import Scope
from obras.models import PIECE_MODELS

_PUBLIC = (
    *(*ELEMENT_NUMBERS, "tipo_documento", "tipo_soporte", "otros_identificadores"),
    *(*LIBRARY_FIELDS, *OBJECT_FIELDS, "linea_credito"),
)
_PRIVATE = (*LOCATION_FIELDS, "observaciones_gestion")


@dataclass(frozen=True)
class Credit:
    name: Name
    function: str
    # Its MARC relator code, if it has one.
    code: str


@dataclass
class Unit:
    # Only those that say something.
    texts: dict[str, str]
    # None for one that only arranges others.
    pk: int | None = None
    parent: int | None = None
    depth: int = 0
    years: tuple[int | None, int | None] = (None, None)
    is_published: bool = True
    # Published, and hidden by nothing else.
    is_public: bool = True
    has_public_url: bool = False
    producers: list[Name] = field(default_factory=list)
    # Of the pieces that it records.
    authors: list[Name] = field(default_factory=list)
    subjects: list[Name] = field(default_factory=list)
    descriptors: list[str] = field(default_factory=list)
    themes: list[str] = field(default_factory=list)
    places: list[str] = field(default_factory=list)
    credits: list[Credit] = field(default_factory=list)
    # Their numbers. A public scope has none.
    accessions: list[str] = field(default_factory=list)

    def __getitem__(self, name: str) -> str:
        return self.texts.get(name, "")

    @property
    def identifiers(self) -> list[str]:
        """Other than its code."""
        return [one_line(text) for text in lines(self["otros_identificadores"])]

    @property
    def creators(self) -> list[Name]:
        return _distinct([*self.producers, *self.authors])


def units_of(ids: list[int], scope: Scope) -> dict[int, Unit]:
    """Of those that the scope may show."""
    public = set(Documento.objects.public().filter(AnyOf("pk", ids)).values_list("pk", flat=True))
    ids = ids if scope.private else list(public)
    shown = (*_PUBLIC, *_PRIVATE) if scope.private else _PUBLIC
    rows = Documento.objects.filter(AnyOf("pk", ids)).annotate(
        is_open=ExpressionWrapper(URL_RIGHTS.open(), BooleanField()), observaciones_gestion=F("gestion__observaciones")
    )
    units = {}
    for row in rows.values(*{*shown, "pk", "padre", "anio_desde", "anio_hasta", "publicado", "url", "is_open"}):
        texts = {name: plain(row[name]) for name in (*shown, *["url"] * bool(row["is_open"])) if row[name]}
        for name, nothing in (("tipo_soporte", TipoSoporte.NO_DISPONIBLE), ("ubicacion", UNLOCATED)):
            if texts.get(name) == nothing:
                del texts[name]
        texts.update({name: one_line(texts[name]) for name in ("codigo_referencia", *LOCATION_FIELDS) if name in texts})
        units[row["pk"]] = Unit(
            texts,
            row["pk"],
            row["padre"],
            years=(row["anio_desde"], row["anio_hasta"]),
            is_published=row["publicado"],
            is_public=row["pk"] in public,
            has_public_url=bool(row["is_open"]),
        )
    _add_links(units, scope)
    return units


def _add_links(units: dict[int, Unit], scope: Scope) -> None:
    ids = list(units)
    own = Documento.objects.filter(AnyOf("pk", ids))
    pieces = [scope.visible(model).filter(AnyOf("documentos", ids)) for model in PIECE_MODELS.values()]
    entities = {
        "producers": _pairs([own], "pk", "entidades_productoras"),
        "subjects": _pairs([own], "pk", "entidades_tratadas"),
        "authors": _pairs(pieces, "documentos", "autor", "coautores"),
    }
    terms = {
        "descriptors": _pairs([own], "pk", "descriptores__nombre"),
        "themes": _pairs([rows for rows in pieces if hasattr(rows.model, "temas")], "documentos", "temas__nombre"),
        "places": _pairs([own], "pk", "lugares__nombre"),
        "accessions": _pairs([own] * scope.private, "pk", "ingresos__numero"),
    }
    credited = scope.visible(Credito).filter(AnyOf("documento", ids))
    credits = list(credited.values_list("documento", "entidad", "funcion__nombre", "funcion__codigo"))
    named = {pk for found in entities.values() for listed in found.values() for pk in listed}
    names = names_of(named.union(credit[1] for credit in credits) - set(RESERVED_AUTHORS), scope)
    for pk, entity, function, code in credits:
        if entity in names and names[entity].text:
            units[pk].credits.append(Credit(names[entity], one_line(plain(function)), marc_code(code)))
    for pk, unit in units.items():
        unit.credits.sort(key=lambda credit: (fold(credit.function), fold(credit.name.text), credit.name.kind))
        for role, found in entities.items():
            setattr(unit, role, _distinct(names[each] for each in sorted(found.get(pk, ())) if each in names))
        for role, found in terms.items():
            setattr(unit, role, sorted(filter(None, (one_line(plain(term)) for term in found.get(pk, ())))))


def _pairs(sources: Iterable[QuerySet[Record]], key: str, *paths: str) -> dict[int, set[Any]]:
    found = defaultdict(set)
    for rows in sources:
        for path in paths:
            for pk, value in rows.order_by().values_list(key, path):
                if value is not None:
                    found[pk].add(value)
    return found


def _distinct(names: Iterable[Name]) -> list[Name]:
    """In an order that no id decides. A file cannot tell namesakes apart."""
    by_text = {(fold(name.text), name.kind): name for name in names if name.text}
    return [by_text[key] for key in sorted(by_text)]
