"""Whether the catalogue that a record comes from has withdrawn it."""

from enum import Enum, auto

from carnaval.core.text import fold
from intercambio.standards.marc.records import Record, subfields

_YES = {"1", "y", "yes", "true", "s", "si"}


class Withdrawal(Enum):
    DELETED = auto()
    # It is still catalogued, but not shown to the public.
    SUPPRESSED = auto()


def withdrawal_of(record: Record) -> Withdrawal | None:
    # ISIS keeps the leader's position 05 in the tag 3005.
    if "d" in map(fold, (record.leader[5:6], *record.values("3005"))):
        return Withdrawal.DELETED
    if not record.family:
        return None
    aleph = [fold(text) for text in record.values("STA", "a")]
    if "deleted" in aleph or _YES.intersection(map(fold, record.values("DEL", "a"))):
        return Withdrawal.DELETED
    is_hidden_in_koha = _YES.intersection(map(fold, record.values("942", "n")))
    is_hidden_in_folio = any(
        (tag, indicators) == ("999", "ff") and ("t", "1") in subfields(text) for tag, indicators, text in record.fields
    )
    is_hidden_in_aleph = any(text.startswith(("suppress", "withdrawn")) for text in aleph)
    return Withdrawal.SUPPRESSED if is_hidden_in_koha or is_hidden_in_folio or is_hidden_in_aleph else None
