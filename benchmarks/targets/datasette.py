"""Datasette, with its usual settings, on the rows that our API gives."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from benchmarks.serving import Server, started

Lyric = dict[str, object]
# Our lists have no facets either.
_AS_OURS = "_shape=objects&_labels=on&_size=50&_nosuggest=1&_nofacet=1"


def write(path: Path, lyrics: list[Lyric]) -> None:
    """Each field is a column, each relation an indexed foreign key, and each list of them a table of links."""
    sample = lyrics[0]
    lists = [name for name, value in sample.items() if isinstance(value, list)]
    keys = [name for name, value in sample.items() if isinstance(value, dict)]
    plain = [name for name in sample if name not in {"id", *lists, *keys}]
    with closing(sqlite3.connect(path)) as database, database:

        def key(table: str, related: object) -> object:
            assert isinstance(related, dict)
            database.execute(f"INSERT OR IGNORE INTO {table} VALUES (:id, :etiqueta)", related)
            return related["id"]

        for name in (*keys, *lists):
            database.execute(f"CREATE TABLE {name} (id INTEGER PRIMARY KEY, name TEXT)")
        columns = [*plain, *(f"{name} INTEGER REFERENCES {name} (id)" for name in keys)]
        database.execute(f"CREATE TABLE letras (id INTEGER PRIMARY KEY, {', '.join(columns)})")
        for name in (*keys, "titulo"):
            database.execute(f"CREATE INDEX by_{name} ON letras ({name})")
        for name in lists:
            links = f"letra INTEGER REFERENCES letras (id), {name} INTEGER REFERENCES {name} (id)"
            database.execute(f"CREATE TABLE letras_{name} ({links}, PRIMARY KEY (letra, {name}))")
        for lyric in lyrics:
            values = [lyric["id"], *(lyric[name] for name in plain), *(key(name, lyric[name]) for name in keys)]
            database.execute(f"INSERT INTO letras VALUES ({', '.join('?' * len(values))})", values)
            for name, related in lyric.items():
                for each in related if isinstance(related, list) else ():
                    database.execute(f"INSERT INTO letras_{name} VALUES (?, ?)", [lyric["id"], key(name, each)])
        database.execute("ANALYZE")


@contextmanager
def serving(folder: Path, lyrics: list[Lyric]) -> Iterator[Server]:
    write(database := folder / "archivo.db", lyrics)
    with started(["datasette", str(database)], "/-/versions.json") as (port, process):
        yield Server(port, process)


def pages(server: Server, ordering: str) -> Iterator[tuple[str, Lyric]]:
    """The address of each page of 50, and its first row."""
    sort = f"_sort_desc={ordering[1:]}" if ordering.startswith("-") else f"_sort={ordering}"
    path = f"/archivo/letras.json?{_AS_OURS}&{sort}"
    while path:
        answer = json.loads(server.ask(path)[2])
        assert len(answer["rows"]) == 50 and answer["rows"][0]["autor"]["label"]
        yield path, answer["rows"][0]
        path = answer["next_url"] and "/" + answer["next_url"].split("/", 3)[3]
