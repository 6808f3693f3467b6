"""From the index's entries to what is shown of their records."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from django.db import connection

from carnaval.core.db.statements import Statement
from consulta.index import embargoes, functions
from consulta.kinds import BY_NUMBER, Kind

# A kind's number, and a record's id.
Key = tuple[int, int]

_Text = str | None
_SHOW = Statement[tuple[int, _Text, _Text, _Text, _Text, _Text, _Text, _Text]](
    "SELECT * FROM carnaval_search_show($1, $2)", ("integer", "bigint[]")
)


class Shown(NamedTuple):
    kind: Kind
    id: int
    etiqueta: str
    nombres: str
    firmas: str
    materias: str
    contexto: str
    texto: str
    # Of a file, from 1.
    pagina: int | None = None

    def summary(self) -> dict[str, str | int]:
        named = {"tipo": self.kind.route, "id": self.id, "etiqueta": self.etiqueta, "contexto": self.contexto}
        return {**named, **({"pagina": self.pagina} if self.pagina else {})}  # type: ignore[dict-item]


def catch_up() -> None:
    """The index is written at commit. A transaction that searches must find its own writes all the same."""
    embargoes.lift_ended()
    if connection.in_atomic_block:
        functions.refresh()


def shown(keys: Sequence[Key], private: bool) -> list[Shown]:
    """In the same order. One deleted a moment ago is left out."""
    ids, found = defaultdict(list), {}
    for number, pk in keys:
        ids[number].append(pk)
    for number, wanted in ids.items():
        kind = BY_NUMBER[number]
        for entry, *texts, text, reserved in _SHOW.run(number, wanted):
            pk, page = divmod(entry, kind.span)
            text = "\n".join(filter(None, [reserved if private else "", text]))
            found[number, entry] = Shown._make([kind, pk, *(each or "" for each in texts), text, page or None])
    return [found[key] for key in keys if key in found]
