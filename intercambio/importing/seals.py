"""Ties an exported row to the archive that wrote it, where alone its id means anything."""

from carnaval.core.history.models import Operacion
from intercambio.sheets.stamps import Stamp, letters


def seal_for(kind: str, *, private: bool) -> tuple[int, str]:
    """The latest operation, which an earlier backup lacks. A public export may not tell of it, so it has the first."""
    return _seal(kind, Operacion.objects.order_by("-pk" if private else "pk").first())


def is_ours(stamp: Stamp, kind: str) -> bool:
    return _seal(kind, Operacion.objects.filter(pk=stamp.operation).first()) == (stamp.operation, stamp.seal)


def _seal(kind: str, operation: Operacion | None) -> tuple[int, str]:
    return (operation.pk, letters(f"{kind} {operation.fecha.timestamp():.6f}")) if operation else (0, letters(kind))
