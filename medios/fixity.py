"""Reads every original again, for `verify`."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from django.utils.translation import gettext as _

from carnaval.core.integrity.verification import Finding
from medios import store
from medios.models import Fichero


def faulty_files() -> Iterator[Finding]:
    faults: dict[tuple[str, str], list[int]] = defaultdict(list)
    rows = Fichero.objects.order_by("sha256", "pk").values_list("sha256", "pk").iterator()
    for sha256, files in groupby(rows, key=lambda row: row[0]):
        if fault := _fault(sha256):
            faults[fault] += [pk for _sha256, pk in files]
    for (code, detail), ids in sorted(faults.items()):
        yield Finding(code, Fichero._meta.label_lower, sorted(ids), detail)


def _fault(sha256: str) -> tuple[str, str] | None:
    remedy = _("Para reponerlo, adjunte otra vez el mismo fichero.")
    try:
        is_intact = store.digest(store.store().read(store.original(sha256))) == sha256
    except FileNotFoundError:
        return "fichero-ausente", f"{_('El original no está en el almacén.')} {remedy}"
    except OSError as error:
        return "fichero-ilegible", _("No se puede leer el original: %s.") % store.cause_of(error)
    return None if is_intact else ("fichero-alterado", f"{_('El original ya no tiene su huella SHA-256.')} {remedy}")
