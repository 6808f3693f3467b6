"""From the index's entries to what is shown of their records."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from django.db import connection

from carnaval.core.db.statements import Statement, run_together
from consulta.index import embargoes, functions
from consulta.kinds import BY_MODEL, BY_NUMBER, Kind
from consulta.search.tsquery import matches
from obras.choices import TRANSCRIPTION_RIGHTS
from obras.models import Letra

# A kind's number, and a record's id.
Key = tuple[int, int]

_Text = str | None
# An entry's id, and the rest of `sources.SHOWN`.
Row = tuple[int, _Text, _Text, _Text, _Text, _Text, _Text, _Text]
_SHOW = Statement[Row]("SELECT * FROM carnaval_search_show($1, $2)", ("integer", "bigint[]"))
_LYRIC = BY_MODEL[Letra].number
_IS_OPEN = TRANSCRIPTION_RIGHTS.open_sql("s")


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


def brief_lyrics(page: str, marked: str) -> str:
    """A query for a visitor's `Row`s, without authors and themes, which take as long to read as all the rest.

    It leaves out the page's lyrics whose passage may come from those, or whose text is not just the transcription.
    """
    return f"""
        SELECT p.id, s.titulo, NULL, NULL, NULL, s.contexto, s.transcripcion, NULL FROM {page} p, LATERAL (
            SELECT s.titulo, e.contexto, s.transcripcion FROM consulta_entrada e, obras_letra s
            WHERE (e.id, e.tipo, s.id) = (p.id, p.tipo, p.id) AND p.tipo = {_LYRIC} AND NOT {matches(marked)}
                AND {_IS_OPEN} AND octet_length(s.transcripcion) = e.largo AND e.largo > 0 LIMIT 1) s"""


def shown(keys: Sequence[Key], private: bool, lyrics: Sequence[Row] = ()) -> list[Shown]:
    """In the same order. One deleted a moment ago is left out. Some lyrics may have been read already."""
    read, missing, found = {(_LYRIC, row[0]) for row in lyrics}, defaultdict(list), {}
    for number, pk in keys:
        if (number, pk) not in read:
            missing[number].append(pk)
    rest = run_together([(_SHOW, each) for each in missing.items()]) if missing else []
    for number, rows in [(_LYRIC, lyrics), *zip(missing, rest, strict=True)]:
        kind = BY_NUMBER[number]
        for entry, label, names, authors, themes, context, text, reserved in rows:
            pk, page = divmod(entry, kind.span)
            whole = "\n".join(filter(None, [reserved, text])) if private else text or ""
            found[number, entry] = Shown(
                kind, pk, label or "", names or "", authors or "", themes or "", context or "", whole, page or None
            )
    return [found[key] for key in keys if key in found]
