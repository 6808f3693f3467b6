"""What a document is linked to, and what follows from that: its code, level, type, title and dates."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import Any, Self, cast

from django.db.models import OneToOneRel, Q, QuerySet

from archivo import codes
from archivo.choices import TYPE_OF_LEVEL, UNDATED, NivelDescripcion, TipoDocumento
from archivo.models import Documento
from carnaval.core.actions import lock
from carnaval.core.db.prepared import Slot, prepared
from carnaval.core.lists.fetching import listed
from carnaval.core.models import target_of
from entidades.models import AgrupacionAnio
from eventos.models import Evento
from obras.choices import TipoObra
from obras.models import PIECE_MODELS, Componente, Described, Obra, Piece
from obras.recoding import stem_of

# Literary, musical, graphic: the order of the signaturas in a code.
_TYPE_ORDER = {kind: place for place, kind in enumerate(TipoObra.values)}
# A document's lists of the works and pieces that it records.
RECORDED_LISTS = ("obras", *(f"{name}s" for name in PIECE_MODELS))


@dataclass
class Links:
    obras: list[Obra] = field(default_factory=list)
    letra: Componente | None = None
    musica: Componente | None = None
    disenio: Componente | None = None
    eventos: list[Evento] = field(default_factory=list)
    padre: Documento | None = None

    @classmethod
    def of(cls, document: Documento) -> Self:
        pieces = {name: piece_of(document, name) for name in PIECE_MODELS}
        works = list(cast(Iterable[Obra], listed(document, "obras")))
        events = list(cast(Iterable[Evento], listed(document, "eventos")))
        return cls(works, **pieces, eventos=events, padre=document.padre)

    @property
    def pieces(self) -> list[Componente]:
        return [piece for piece in (self.letra, self.musica, self.disenio) if piece]

    @property
    def recorded(self) -> list[Described]:
        """The pieces, and then the whole works."""
        if not self.obras:
            return cast("list[Described]", self.pieces)
        # A work of no known type gets this far, and is refused by its rule.
        works = {(_TYPE_ORDER.get(work.tipo_obra, 0), work.signatura): work for work in self.obras}
        return [*self.pieces, *(works[key] for key in sorted(works))]

    @property
    def group(self) -> AgrupacionAnio | None:
        return self.recorded[0].work.agrupacion_anio if self.recorded else None

    @property
    def event(self) -> Evento | None:
        return min(self.eventos, key=lambda event: event.pk, default=None)

    def code_stem(self) -> str:
        """The generated code, short of the number that tells apart the documents of one anchor."""
        if recorded := self.recorded:
            return stem_of(record.full_signatura for record in recorded)
        if self.event:
            return codes.prefixed(f"E{self.event.pk}-")
        return f"{self.padre.codigo_referencia}-" if self.padre else codes.prefixed("F")

    def code_series(self, stem: str = "") -> Iterator[str]:
        stem = stem or self.code_stem()
        if len(self.recorded) == 1:
            yield stem
            yield from (f"{stem}-{number}" for number in count(2))
        yield from (f"{stem}{'-' if self.recorded else ''}{number}" for number in count(1))

    def new_code(self, document_id: int | None = None) -> str:
        self.lock()
        return codes.first_free(self.code_series(), document_id)

    def lock(self) -> None:
        """Make others who add a document to this anchor wait, so that each gets its own code."""
        if self.recorded:
            lock(Obra.objects.filter(pk__in=[record.work.pk for record in self.recorded]))
        elif self.event:
            lock(Evento.objects.filter(pk=self.event.pk))
        elif self.padre:
            lock(Documento.objects.filter(pk=self.padre.pk))
        else:
            codes.lock_top_level()

    def level(self) -> str | None:
        """The level that the works and pieces impose, if there are any."""
        if not self.recorded:
            return None
        return NivelDescripcion.SIMPLE if self.pieces else NivelDescripcion.COMPUESTA

    def defaults(self, given: Mapping[str, Any]) -> dict[str, str]:
        """What a new document with these links says where the archivist, in `given`, said nothing."""
        level = given.get("nivel_descripcion") or self.level() or self._level_for(given.get("tipo_documento"))
        if recorded := self.recorded:
            first = recorded[0]
            kind: str = TipoDocumento.IMAGEN if first.work.tipo_obra == TipoObra.GRAFICA else TipoDocumento.TEXTO
            title, dates = first.titulo, first.fechas
        else:
            kind = TYPE_OF_LEVEL.get(level, TipoDocumento.TEXTO)
            title, dates = (self.event.nombre, str(self.event.anio)) if self.event else ("", UNDATED)
        return {"nivel_descripcion": level, "tipo_documento": kind, "titulo": title, "fechas": dates}

    def _level_for(self, kind: str | None) -> str:
        for level, its_type in TYPE_OF_LEVEL.items():
            if kind == its_type:
                return level
        if not self.eventos and not self.padre:
            return NivelDescripcion.FONDO
        return NivelDescripcion.COMPUESTA if len(self.eventos) > 1 else NivelDescripcion.SIMPLE


def piece_of(document: Documento, name: str) -> Piece | None:
    """The document's one letra, musica or disenio, or None."""
    return cast("Piece | None", next(iter(listed(document, f"{name}s")), None)) if document.pk else None


def principal_of(document: Documento) -> Described | None:
    """The work or piece whose principal document this is."""
    return next(filter(None, (_owner(document, f"principal_de_{name}") for name in ("obra", *PIECE_MODELS))), None)


def _owner(document: Documento, name: str) -> Described | None:
    """As the attribute, by a prepared query."""
    relation = cast(OneToOneRel, Documento._meta.get_field(name))
    if document.pk and not relation.is_cached(document):
        found = prepared(lambda pk: target_of(relation)._base_manager.filter(Q(documento=pk)), int(document.pk))
        relation.set_cached_value(document, found[0] if found else None)
        for owner in found:
            relation.field.set_cached_value(owner, document)
    return getattr(document, name, None)


def documents_of_works(works: QuerySet[Obra] | list[int] | Slot, *, only_public: bool = False) -> QuerySet[Documento]:
    """The documents of these works and of their pieces, or only of the pieces that are public."""
    whole = Obra.documentos.through._default_manager.filter(obra__in=works).values("documento")
    pieces = (
        (model.objects.public() if only_public else model.objects).filter(obra__in=works).values("documentos")
        for name, model in PIECE_MODELS.items()
    )
    return Documento.objects.filter(pk__in=whole.union(*pieces))
