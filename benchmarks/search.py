"""Measures search over HTTP beside Datasette, and its recall: `python -m benchmarks.search [--lyrics 100000]`."""

import csv
import json
import sqlite3
import subprocess
import sys
import tempfile
import time
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from random import Random
from statistics import median
from typing import Any
from urllib.parse import urlencode

from benchmarks import archives
from benchmarks.imports import report
from benchmarks.serving import environment, started
from benchmarks.verses import Language

# By the words' places in the order of frequency. The commonest are in nearly every lyric.
_BANDS = {"very common": range(20), "middling": range(200, 1000, 40), "rare": range(10_000, 30_000, 1000)}
_FACETS = ("anio", "modalidad", "genero", "autor")
_REPEATS = 5
_LINES = 500
_UNACCENTED = str.maketrans("áéíóúñ", "aeioun")


class Server:
    def __init__(self, port: int) -> None:
        self._port = port

    def get(self, path: str, query: Any = ()) -> tuple[float, Any]:
        """Milliseconds, and the answer."""
        with closing(HTTPConnection("127.0.0.1", self._port, timeout=120)) as connection:
            start = time.perf_counter()
            connection.request("GET", f"{path}?{urlencode(query)}")
            response = connection.getresponse()
            body, elapsed = response.read(), time.perf_counter() - start
        if response.status != 200:
            raise RuntimeError(f"{path}: {response.status} {body[:200]!r}")
        return 1000 * elapsed, json.loads(body)


def rows_of(sheet: Path) -> list[dict[str, str]]:
    with sheet.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write_sqlite(path: Path, groups: Path, lyrics: Path) -> None:
    modalidad = {row["nombre"]: row["modalidad"] for row in rows_of(groups)}
    with closing(sqlite3.connect(path)) as database:
        database.execute("""CREATE TABLE letras (id INTEGER PRIMARY KEY,
            agrupacion, anio INTEGER, genero, titulo, autor, temas, transcripcion, modalidad)""")
        rows = ([*row.values(), modalidad[row["agrupacion"]]] for row in rows_of(lyrics))
        database.executemany("INSERT INTO letras VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)", rows)
        database.executescript(f"""
            CREATE VIRTUAL TABLE letras_fts
                USING FTS5 (titulo, autor, temas, agrupacion, transcripcion, content="letras");
            INSERT INTO letras_fts (letras_fts) VALUES ('rebuild'), ('optimize');
            {"".join(f"CREATE INDEX by_{name} ON letras ({name});" for name in _FACETS)}
            ANALYZE""")


def ours(server: Server, word: str) -> tuple[float, int]:
    query = {"q": word, "tipo": "letras", "page_size": 20, "facetas": ",".join(_FACETS)}
    elapsed, answer = server.get("/api/v1/buscar/", query)
    assert all(answer["facetas"][name] for name in _FACETS) or not answer["count"]
    return elapsed, answer["count"]


def theirs(server: Server, word: str) -> tuple[float, int]:
    """Its table view counts and facets, but does not rank: that is work that only we do."""
    query = [("_search", word), ("_size", 20), ("_nosuggest", 1), *(("_facet", name) for name in _FACETS)]
    elapsed, answer = server.get("/archivo/letras.json", query)
    assert len(answer["facet_results"]) == len(_FACETS)
    return elapsed, answer["filtered_table_rows_count"]


def speed(carnaval: Server, datasette: Server, language: Language) -> Iterator[tuple[str, float, bool]]:
    ratios = []
    for band, places in _BANDS.items():
        medians = []
        for word in (language.words[place] for place in places):
            runs = [(*ours(carnaval, word), *theirs(datasette, word)) for _ in range(_REPEATS + 1)][1:]
            medians.append([median(column) for column in zip(*runs, strict=True)])
        ratios += [their_time / our_time for our_time, _ours, their_time, _theirs in medians]
        times = [median(column) for column in zip(*medians, strict=True)]
        print(
            "{:12} ours {:6.1f} ms, {:7,.0f} hits; Datasette {:6.1f} ms, {:7,.0f} hits".format(band, *times), flush=True
        )
        yield f"{band} (at least 2)", times[2] / times[0], times[2] >= 2 * times[0]
    yield "median of all words (at least 2)", median(ratios), median(ratios) >= 2


def recall(carnaval: Server, lyrics: Path, language: Language) -> tuple[str, float, bool]:
    """A verse with no accents and no ñ, and with one word changed for another of the language."""
    random, rows, found, times = Random(2), rows_of(lyrics), 0, []
    for pk in random.sample(range(1, len(rows) + 1), _LINES):
        line = random.choice(rows[pk - 1]["transcripcion"].split("\n")).lower().strip(",.").split()
        wrong = random.randrange(len(line))
        line[wrong] = next(word for word in language.say(random, 50) if word != line[wrong])
        query = {"q": " ".join(line).translate(_UNACCENTED), "page_size": 5}
        elapsed, answer = carnaval.get("/api/v1/buscar/", query)
        found += any((hit["tipo"], hit["id"]) == ("letras", pk) for hit in answer["results"])
        times.append(elapsed)
    print(f"remembered lines: median {median(times):.0f} ms, slowest {max(times):.0f} ms")
    return "recall in the top 5, % (at least 95)", 100 * found / _LINES, found >= 0.95 * _LINES


def measure(folder: Path, lyrics: int) -> list[tuple[str, float, bool]]:
    """Builds the archive in the folder, or uses the one that is there."""
    language, variables, database = Language(1), environment(folder), folder / "archivo.db"
    folder.mkdir(exist_ok=True)
    if not database.exists():
        sheets = archives.write(folder, lyrics, language=language)
        subprocess.run([sys.executable, "-m", "carnaval", "import_data", *sheets], env=variables, check=True)
        write_sqlite(database, *sheets)
    limits = [f"--setting {name}_time_limit_ms 60000".split() for name in ("sql", "facet")]
    with (
        started(["carnaval", "serve"], "/healthz", variables) as (ours, _ours),
        started(["datasette", str(database), *limits[0], *limits[1]], "/-/versions.json") as (theirs, _theirs),
    ):
        carnaval, datasette = Server(ours), Server(theirs)
        return [*speed(carnaval, datasette, language), recall(carnaval, folder / "letras.csv", language)]


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--lyrics", type=int, default=100_000)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="Builds the archive here, or uses the one that is.")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="carnaval-bench-") as scratch:
        results = measure((options.keep or Path(scratch)).resolve(), options.lyrics)
    report(results)


if __name__ == "__main__":
    main()
