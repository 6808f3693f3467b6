"""Finds how a sheet with the same headings was loaded last time."""

from contextlib import suppress
from hashlib import sha256

from intercambio import actions
from intercambio.importing.kinds import KINDS
from intercambio.importing.mapping import Mapping
from intercambio.importing.recognising import data_headings
from intercambio.models import Estado, Importacion
from intercambio.sheets.cells import key_of
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Sheet


def key_of_headings(sheet: Sheet) -> str:
    """The same whatever their order, case and accents."""
    return sha256("\n".join(sorted(map(key_of, data_headings(sheet).values()))).encode()).hexdigest()


def last_loaded(sheet: Sheet) -> tuple[Importacion, Mapping] | None:
    """Not one that was undone: its mapping may be why."""
    alike = Importacion.objects.filter(estado=Estado.CARGADA, opciones__headings_key=key_of_headings(sheet))
    if job := alike.defer("informe").order_by("-fecha", "-pk").first():
        with suppress(InputError):
            mapping = actions.options_of(job).mapping
            if (mapping := mapping and mapping.for_file(job.ficheros)) and mapping.kind in KINDS:
                return job, mapping
    return None
