"""What a document's files and segments look like to one viewer. Pages, the manifest and the chapters all start here."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import TypeVar

from django.db.models import Prefetch, QuerySet
from django.urls import reverse

from archivo.models import Credito, Documento
from carnaval.core.db.prepared import Slot, prepared
from carnaval.core.expressions import SortKey
from carnaval.core.lists.labels import with_labels
from carnaval.core.text import is_id
from entidades.models import Persona
from eventos.models import Actuacion
from medios.choices import RECORDINGS, Origen
from medios.models import Fichero, Pagina, Segmento
from medios.processing import ocr
from medios.showing.playing import file_of
from obras.models import Letra, Musica

_THUMBNAILS_AROUND = 12

_R = TypeVar("_R", Fichero, Segmento)


def content_url(file: Fichero) -> str:
    return reverse("ficheros-contenido", args=[file.pk])


def page_query(file: int, page: int) -> str:
    """Opens the document's page there."""
    return f"?fichero={file}&hoja={page}#visor"


@dataclass(frozen=True)
class Leaf:
    """A page of one of the document's files."""

    file: Fichero
    page: Pagina
    # Among all the document's pages, from 1.
    place: int

    @property
    def image(self) -> str:
        return reverse("ficheros-pagina", args=[self.file.pk, self.page.numero])

    @property
    def thumbnail(self) -> str:
        return reverse("ficheros-miniatura", args=[self.file.pk, self.page.numero])

    @property
    def query(self) -> str:
        return page_query(self.file.pk, self.page.numero)


def leaves_of(files: list[Fichero], pages: Iterable[Pagina]) -> list[Leaf]:
    """Those of the pages that are of one document's files, in order."""
    paged = {file.sha256: file for file in files if file.paginas}
    order = {sha256: at for at, sha256 in enumerate(paged)}
    own = sorted((each for each in pages if each.sha256 in paged), key=lambda page: (order[page.sha256], page.numero))
    return [Leaf(paged[page.sha256], page, place) for place, page in enumerate(own, start=1)]


@dataclass(frozen=True)
class Recording:
    """A file that plays, or none, with its segments."""

    file: Fichero | None
    segments: list[Segmento]
    start: Decimal | None = None

    @property
    def source(self) -> str:
        return content_url(self.file) + (f"#t={self.start}" if self.start else "") if self.file else ""


def files_of(documents: Collection[int], *, is_whole: bool) -> list[Fichero]:
    """With their details. `is_whole` includes the hidden ones."""

    def rows(wanted: Slot) -> QuerySet[Fichero]:
        return Fichero.objects.public(unless=is_whole).filter(documento__in=wanted).annotate(**Fichero.details())

    return prepared(rows, documents)


class Viewer:
    def __init__(self, document: Documento, *, private: bool, asked: Mapping[str, object] | None = None) -> None:
        """`asked` may name a `fichero` and its `hoja`, or a `segmento`, to open at."""
        self.document, self.private = document, private
        self._asked = {name: int(str(value)) for name, value in (asked or {}).items() if is_id(str(value))}

    @cached_property
    def files(self) -> list[Fichero]:
        return self._own(files_of([self.document.pk], is_whole=self.private))

    def _own(self, records: list[_R]) -> list[_R]:
        for record in records:
            record.documento = self.document
        return records

    @cached_property
    def leaves(self) -> list[Leaf]:
        paged = [file.sha256 for file in self.files if file.paginas]
        pages = prepared(lambda wanted: Pagina.objects.filter(sha256__in=wanted).defer("texto"), paged)
        return leaves_of(self.files, pages)

    @cached_property
    def credits(self) -> list[Credito]:
        is_whole = self.private

        def rows(document: Slot) -> QuerySet[Credito]:
            own = Credito.objects.public(unless=is_whole).filter(documento=document)
            return with_labels(own).order_by(SortKey("funcion__nombre"), "pk")

        return prepared(rows, self.document.pk)

    @property
    def asked_segment(self) -> int | None:
        return self._asked.get("segmento")

    @cached_property
    def leaf(self) -> Leaf | None:
        wanted = self._asked.get("fichero"), self._asked.get("hoja", 1)
        return next(
            (each for each in self.leaves if (each.file.pk, each.page.numero) == wanted), next(iter(self.leaves), None)
        )

    @cached_property
    def text(self) -> str:
        return self.leaf.page.texto if self.leaf else ""

    @cached_property
    def awaits_ocr(self) -> bool:
        """Whether there are scans that nothing will read until Tesseract is installed."""
        return any(leaf.page.origen == Origen.PENDIENTE for leaf in self.leaves) and not ocr.is_available()

    @cached_property
    def unread(self) -> list[Leaf]:
        """The scans on which OCR has failed."""
        return [leaf for leaf in self.leaves if leaf.page.origen == Origen.FALLIDO]

    def around(self) -> dict[str, Leaf | list[Leaf] | None]:
        at = self.leaf.place - 1 if self.leaf else 0
        return {
            "previous": self.leaves[at - 1] if at else None,
            "next": next(iter(self.leaves[at + 1 :]), None),
            "nearby": self.leaves[max(at - _THUMBNAILS_AROUND, 0) : at + _THUMBNAILS_AROUND + 1],
        }

    @cached_property
    def recordings(self) -> list[Recording]:
        is_whole = self.private

        def rows(document: Slot) -> QuerySet[Segmento]:
            people = Prefetch("personas", Persona.objects.public(unless=is_whole).order_by("pk"))
            own = Segmento.objects.public(unless=is_whole).filter(documento=document).select_related("letra", "musica")
            return own.prefetch_related(people, "temas", Prefetch("actuacion", with_labels(Actuacion.objects.all())))

        segments = self._own(prepared(rows, self.document.pk)) if self.document.tipo_documento in RECORDINGS else []
        playable = [file for file in self.files if file.player]
        every = self.files if self.private else _files_behind(segments, playable)
        recordings = []
        for file in (*playable, None):
            own = [each for each in segments if file_of(each, playable, every) == file]
            start = next((each.inicio for each in own if each.pk == self.asked_segment), None)
            recordings += [Recording(file, own, start)] * bool(file or own)
        return recordings


def _files_behind(segments: list[Segmento], playable: list[Fichero]) -> list[Fichero]:
    """Hidden ones too, where it matters which is a document's first."""
    documents = {each.documento_id for each in segments if not each.fichero_id} & {f.documento_id for f in playable}
    return prepared(lambda wanted: Fichero.objects.filter(documento__in=wanted), documents)


def performances(piece: Letra | Musica) -> list[tuple[Documento, Recording]]:
    """The public recordings of a lyric or a music: its segments, and its own documents."""
    kind = str(piece._meta.model_name)

    def stretches(pk: Slot) -> QuerySet[Segmento]:
        rows = Segmento.objects.public().filter(**{kind: pk})
        return rows.select_related("documento").order_by("documento", "inicio", "pk")

    def own(pk: Slot) -> QuerySet[Documento]:
        return Documento.objects.public().filter(**{f"{kind}s": pk}, tipo_documento__in=RECORDINGS).order_by("pk")

    segments = prepared(stretches, piece.pk)
    segmented = {each.documento_id for each in segments}
    documents = {each.pk: each for each in prepared(own, piece.pk) if each.is_real and each.pk not in segmented}
    playable: dict[int, list[Fichero]] = defaultdict(list)
    for file in prepared(
        lambda wanted: Fichero.objects.public().filter(documento__in=wanted), {*documents, *segmented}
    ):
        playable[file.documento_id] += [file] * bool(file.player)
    every = _files_behind(segments, [file for files in playable.values() for file in files])
    return [
        *(
            (each.documento, Recording(file_of(each, playable[each.documento_id], every), [each], each.inicio))
            for each in segments
        ),
        *((each, Recording(next(iter(playable[pk]), None), [])) for pk, each in documents.items()),
    ]
