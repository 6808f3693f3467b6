"""Reads every original and web copy again, for `verify`. Each check may be given the SHA-256 of only some files."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import groupby

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from carnaval.core.expressions import AnyOf
from carnaval.core.integrity.verification import Finding
from medios import store
from medios.choices import Estado
from medios.models import Contenido, Fichero, Pagina
from medios.store import copies
from medios.store.patience import Reader, StoreAway, Unreadable

# A finding's code and its detail.
_Fault = tuple[str, str]


def faulty_files(among: Collection[str] | None = None) -> Iterator[Finding]:
    reader, faults = Reader(store.store()), {}
    for sha256 in _files(among).order_by("sha256").values_list("sha256", flat=True).distinct().iterator():
        if fault := _fault(reader, sha256):
            faults[sha256] = fault
    return _findings(faults)


def mend_copies(among: Collection[str] | None = None) -> Iterator[Finding]:
    """The worker makes them again."""
    reader, faults = Reader(store.store()), {}
    pages = Pagina.objects.filter(sha256__in=_files(among).values("sha256")).order_by("sha256", "numero")
    for sha256, own in groupby(list(pages.values_list("sha256", "numero")), key=lambda page: page[0]):
        try:
            if not all(_is_sound(reader, *page) for page in own):
                faults[sha256] = _make_again(reader, sha256)
        except StoreAway as error:
            faults[sha256] = "copia-web-ilegible", _("No se pueden leer sus copias web: %s.") % error
    return _findings(faults)


def _files(among: Collection[str] | None) -> QuerySet[Fichero]:
    return Fichero.objects.all() if among is None else Fichero.objects.filter(AnyOf("sha256", list(among)))


def _findings(faults: dict[str, _Fault]) -> Iterator[Finding]:
    ids = defaultdict(list)
    for sha256, pk in _files(faults).order_by("pk").values_list("sha256", "pk"):
        ids[faults[sha256]].append(pk)
    return (Finding(code, Fichero._meta.label_lower, pks, detail) for (code, detail), pks in sorted(ids.items()))


def _fault(reader: Reader, sha256: str) -> _Fault | None:
    remedy = _("Adjunte otra vez el mismo fichero, o tómelo de una copia con «carnaval restore COPIA --only-files».")
    try:
        is_intact = store.digest(reader.blocks(store.original(sha256))) == sha256
    except Unreadable as error:
        if error.is_missing:
            return "fichero-ausente", f"{_('El original no está en el almacén.')} {remedy}"
        return "fichero-ilegible", _("No se puede leer el original: %s.") % error
    return None if is_intact else ("fichero-alterado", f"{_('El original ya no tiene su huella SHA-256.')} {remedy}")


def _is_sound(reader: Reader, sha256: str, page: int) -> bool:
    names = (store.copy(sha256, page), store.copy(sha256, page, is_thumbnail=True))
    try:
        return all(copies.is_sound(copies.joined(reader.blocks(name))) for name in names)
    except StoreAway:
        raise
    except Unreadable:
        return False


def _make_again(reader: Reader, sha256: str) -> _Fault:
    # What is left of the copies may be better than any that a damaged original would give.
    if _fault(reader, sha256):
        return "copia-web-daniada", _("Sus copias web faltan o están dañadas. Reponga el original, y repita «verify».")
    Contenido.objects.update_or_create(sha256=sha256, defaults={"estado": Estado.PENDIENTE, "intentos": 0})
    return "copia-web-daniada", _("Sus copias web faltan o están dañadas. Se harán de nuevo con Carnaval abierto.")
