"""Where a lyric is printed. Better no page than a wrong one, and nothing hidden from the user has a say."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from django.db.models import QuerySet

from archivo.choices import TipoDocumento, TipoSoporte
from archivo.models import Documento
from carnaval.core.db.prepared import Slot, prepared
from carnaval.core.text import words
from carnaval.core.visibility.privacy import sees_private
from carnaval.core.visibility.requester import Requester
from medios.choices import Estado
from medios.models import Fichero, Pagina
from medios.showing.viewing import Leaf, files_of, leaves_of
from obras.models import Letra

# In words: the least that tells a lyric from another, its first verses, and what surely fits in two pages.
_FEWEST, _OPENING, _BODY = 6, 12, 60
# The share of their pairs of words that must be there. OCR misreads some, and a transcription may differ.
_ENOUGH = 0.6


class Printing(NamedTuple):
    libreto: Documento
    # Counted from the first image.
    page: int | None
    leaf: Leaf | None

    @property
    def query(self) -> str:
        """Opens the libreto's page there."""
        return self.leaf.query if self.leaf else ""


def libretos_of(lyric: Letra, user: Requester) -> list[Printing]:
    """The real text documents of its work, each with the lyric's page if that is sure.

    A typed page does not name its libreto. So with several, it only chooses among the pages that have the verses.
    """
    is_whole = sees_private(user)

    def texts(work: Slot) -> QuerySet[Documento]:
        rows = Documento.objects.public(unless=is_whole).filter(obras=work, tipo_documento=TipoDocumento.TEXTO)
        return rows.exclude(tipo_soporte=TipoSoporte.NO_DISPONIBLE).order_by("pk")

    if not (libretos := prepared(texts, lyric.obra_id)):
        return []
    verses = words(lyric.transcripcion if is_whole else lyric.public_transcription)[:_BODY]
    if not (lyric.pagina or verses):
        return [Printing(each, None, None) for each in libretos]
    files = files_of([each.pk for each in libretos], is_whole=is_whole)
    pages = prepared(lambda paged: Pagina.objects.filter(sha256__in=paged), [f.sha256 for f in files if f.paginas])
    printings = []
    for libreto in libretos:
        own = [file for file in files if file.documento_id == libreto.pk]
        leaves = leaves_of(own, pages)
        if lyric.pagina and len(libretos) == 1:
            leaf = _typed(lyric.pagina, own, leaves, verses)
            printings.append(Printing(libreto, leaf.place if leaf else lyric.pagina, leaf))
        else:
            leaf = _found(verses, leaves, lyric.pagina)
            printings.append(Printing(libreto, leaf.place if leaf else None, leaf))
    return printings


def _typed(page: int, files: list[Fichero], leaves: list[Leaf], verses: list[str]) -> Leaf | None:
    """A file that is missing before it, or yet to be read, may have shifted the count. Then the verses decide."""
    if page > len(leaves):
        return _found(verses, leaves, page)
    leaf = leaves[page - 1]
    so_far = files[: files.index(leaf.file) + 1]
    is_unbroken = all(each.orden == at for at, each in enumerate(so_far, start=1))
    if is_unbroken and all(each.estado == Estado.LISTO for each in so_far[:-1]):
        return leaf
    # A lone file is the whole libreto: the copy of a closed master, or a scan made again.
    return _found(verses, leaves, page) or (leaf if len(files) == 1 else None)


def _found(verses: list[str], leaves: list[Leaf], preferred: int | None) -> Leaf | None:
    """The page with the first verses, where the rest follows too: an index has only those, and so may another lyric."""
    if len(verses) < _FEWEST:
        return None
    opening, body = _pairs(verses[:_OPENING]), _pairs(verses)
    printed = [*(_pairs(words(leaf.page.texto)) for leaf in leaves), set()]
    fits = {}
    for leaf, (here, overleaf) in zip(leaves, pairwise(printed), strict=True):
        shares = _share(body, here | overleaf), _share(opening, here)
        if min(shares) >= _ENOUGH:
            fits[leaf] = (leaf.place == preferred, *shares, _share(body, here))
    return max(fits, key=fits.__getitem__, default=None)


def _pairs(text: Sequence[str]) -> set[tuple[str, str]]:
    return set(pairwise(text))


def _share(wanted: set[tuple[str, str]], present: set[tuple[str, str]]) -> float:
    return len(wanted & present) / len(wanted)
