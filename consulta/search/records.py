"""From the index's entries to what is shown of their records."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from django.db import connection

from carnaval.core.db.statements import Statement
from consulta.index import embargoes, functions
from consulta.kinds import BY_NUMBER, Kind
from obras.models import Letra

# A kind's number, and a record's id.
Key = tuple[int, int]

_Text = str | None
_Row = tuple[int, _Text, _Text, _Text, _Text, _Text, _Text, _Text]
_SHOW = Statement[_Row]("SELECT * FROM carnaval_search_show($1, $2)", ("integer", "bigint[]"))
_BRIEF = Statement[_Row](
    """SELECT id, etiqueta, NULL, NULL, NULL, contexto, texto, NULL FROM carnaval_search_brief($1, $2) s
    WHERE texto <> '' AND NOT (SELECT palabras @@ $3 FROM consulta_entrada WHERE id = s.id AND tipo = $1)""",
    (*_SHOW.types, "tsquery"),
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


def caught_up(queries: Sequence[str], keys: Collection[str]) -> Sequence[str]:
    """The text that each query gives after `catch_up`, which seldom needs a round trip of its own. `keys` is $1."""
    selected = ", ".join(f"({query})" for query in (embargoes.HAS_ENDED, *queries))
    statement = Statement[tuple[bool | None, *tuple[str, ...]]](f"SELECT {selected}", ("text[]",))
    if connection.in_atomic_block or (row := statement.run(keys)[0])[0]:
        catch_up()
        [row] = statement.run(keys)
    return row[1:]


def shown(keys: Sequence[Key], private: bool, marked: str | None = None) -> list[Shown]:
    """In the same order. One deleted a moment ago is left out.

    `marked` is a query for the authors and themes that a passage could show. Without a match, a visitor's lyric
    that has a text comes without them, in half the time.
    """
    ids, found = defaultdict(list), {}
    for number, pk in keys:
        ids[number].append(pk)
    for number, wanted in ids.items():
        kind = BY_NUMBER[number]
        rows = _BRIEF.run(number, wanted, marked) if marked and kind.model is Letra and not private else []
        if rest := set(wanted).difference(row[0] for row in rows):
            rows += _SHOW.run(number, rest)
        for entry, label, names, authors, themes, context, text, reserved in rows:
            pk, page = divmod(entry, kind.span)
            whole = "\n".join(filter(None, [reserved, text])) if private else text or ""
            found[number, entry] = Shown(
                kind, pk, label or "", names or "", authors or "", themes or "", context or "", whole, page or None
            )
    return [found[key] for key in keys if key in found]
