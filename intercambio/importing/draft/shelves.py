"""Light lists of what a work or another anchor holds: enough to match a row, at a few bytes for each record."""

from collections import defaultdict

from django.db.models import TextField
from django.db.models.functions import Coalesce

from archivo.choices import ITEM_LEVELS
from archivo.models import Documento
from carnaval.core.actions import lock
from carnaval.core.expressions import AnyOf
from carnaval.core.text import fold
from obras import signaturas
from obras.models import Componente, Obra


class Shelf:
    """The pieces of one work."""

    def __init__(self) -> None:
        self.highest = 0
        self.by_signatura: dict[str, int] = {}
        self.first_of_genre: dict[str, int] = {}
        self.of_genre: dict[str, list[int]] = {}
        self.untitled: dict[str, list[int]] = {}
        self._titled: dict[int, tuple[int, ...]] = {}

    def put(self, pk: int, signatura: int | str, genre: str, title: str, *, is_untitled: bool) -> None:
        self.highest = max(self.highest, signaturas.highest([signatura]))
        self.by_signatura[str(signatura).upper()] = pk
        self.first_of_genre.setdefault(genre, pk)
        self.of_genre.setdefault(genre, []).append(pk)
        self.list_as(pk, genre, title)
        if is_untitled:
            self.untitled.setdefault(genre, []).append(pk)

    def list_as(self, pk: int, genre: str, title: str, instead_of: str = "") -> None:
        if instead_of:
            old = hash((genre, fold(instead_of)))
            self._titled[old] = tuple(other for other in self._titled.get(old, ()) if other != pk)
        key = hash((genre, fold(title)))
        self._titled[key] = (*self._titled.get(key, ()), pk)

    def retitle(self, pk: int, genre: str, old: str, new: str) -> None:
        self.list_as(pk, genre, new, instead_of=old)
        if pk in self.untitled.get(genre, ()):
            self.untitled[genre].remove(pk)

    def titled(self, title: str, genre: str | None = None) -> list[int]:
        text = fold(title)
        return [
            pk
            for each in ([genre] if genre else self.first_of_genre)
            for pk in self._titled.get(hash((each, text)), ())
        ]


def read_shelves(model: type[Componente], works: list[int]) -> dict[int, Shelf]:
    # No one else may number a piece of these works meanwhile.
    lock(Obra.objects.filter(AnyOf("pk", works)))
    shelves: dict[int, Shelf] = defaultdict(Shelf)
    quoted = Coalesce("obra__agrupacion_anio__nombre", "obra__titulo", output_field=TextField())
    columns = ("obra", "pk", "signatura", model.genre_field, "titulo", quoted)
    for work, pk, signatura, genre, title, work_title in (
        model.objects.filter(AnyOf("obra", works)).order_by("pk").values_list(*columns)
    ):
        shelves[work].put(
            pk, signatura, genre, title, is_untitled=title == model.title_for(genre, signatura, work_title)
        )
    return shelves


class Folder(dict[int, tuple[int, ...]]):
    """The documents of one anchor, by title."""

    def put(self, pk: int, title: str) -> None:
        if pk not in self.titled(title):
            self[hash(fold(title))] = (*self.titled(title), pk)

    def titled(self, title: str) -> tuple[int, ...]:
        return self.get(hash(fold(title)), ())


def read_folders(relation: str, anchors: list[int]) -> dict[int, Folder]:
    """`relation` is a document's field. The anchor 0 of `padre` is the top of the hierarchy."""
    folders: dict[int, Folder] = defaultdict(Folder)
    rows = Documento.objects.filter(**{f"{relation}__in": anchors})
    if 0 in anchors:
        rows |= Documento.objects.filter(padre=None).exclude(nivel_descripcion__in=ITEM_LEVELS)
    for anchor, pk, title in rows.order_by("pk").values_list(relation, "pk", "titulo"):
        folders[anchor or 0].put(pk, title)
    return folders
