"""What the commands say about a backup."""

from collections.abc import Iterator

from carnaval.core.expressions import AnyOf
from medios.models import Fichero
from medios.store import cause_of
from respaldo.layout import Manifest

_MAX_NAMED = 20


def cause(error: Exception) -> str:
    return cause_of(error) if isinstance(error, OSError) else str(error).partition("\n")[0]


def contents(manifest: Manifest) -> str:
    files = manifest.rows.get("medios_fichero", 0)
    left_out = " (sin su contenido, que sigue en el almacén de origen)" * bool(files and not manifest.has_files)
    return f"Documentos: {manifest.rows.get('archivo_documento', 0)}. Ficheros: {files}{left_out}."


def faults(manifest: Manifest) -> Iterator[str]:
    for told, faulty in (
        ("Originales que faltaban o estaban dañados al hacerla: %d.", manifest.faulty_files),
        ("Ficheros sin todas sus copias web, que se pueden hacer de nuevo: %d.", manifest.faulty_copies),
        ("Ficheros ya borrados del catálogo cuyo original faltaba o estaba dañado: %d.", manifest.faulty_in_bin),
    ):
        if faulty:
            yield told % len(faulty)


def named_faults(manifest: Manifest) -> Iterator[str]:
    """Of a backup of this very archive. The originals come first."""
    files = Fichero.objects.filter(AnyOf("sha256", manifest.causes)).order_by("pk")
    originals = set(manifest.faulty_files)
    rows = sorted(
        files.values_list("sha256", "nombre", "documento__codigo_referencia"), key=lambda row: row[0] not in originals
    )
    for sha256, name, code in rows[:_MAX_NAMED]:
        part = "el original" if sha256 in originals else "una copia web"
        yield f"  {code}, «{name}», {part}: {manifest.causes[sha256]}."
