"""Measures archives of 10,000, 100,000 and 1,000,000 documents side by side: `python -m benchmarks.scale`."""

import json
import subprocess
import sys
import tempfile
import time
from argparse import ArgumentParser
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from random import Random
from statistics import median, quantiles
from typing import Any

from benchmarks import archives
from benchmarks.imports import report
from benchmarks.pages import INHERITED, PAGES, SEARCHES
from benchmarks.serving import Server, environment, serving
from benchmarks.verses import Language

Results = list[tuple[str, float, bool]]
_CLIENTS, _SECONDS_OF_LOAD = 32, 30


def step(name: str, folder: Path) -> Any:
    command = [sys.executable, "-m", "benchmarks.steps", name, str(folder)]
    return json.loads(subprocess.check_output(command, env=environment(folder)))


def build(folder: Path) -> None:
    """A tenth of the documents are lyrics, which the importer loads."""
    if not (folder / "built").exists():
        folder.mkdir(parents=True)
        archives.write(folder, int(folder.name) // 10, language=Language(1))
        for name in ("groups", "lyrics", "holdings", "vacuum"):
            step(name, folder)
        (folder / "built").touch()


def _row(label: str, cells: Iterable[float]) -> None:
    print(f"{label:66}", *(f"{cell:9.1f}" for cell in cells), flush=True)


def _medians(asked: list[tuple[Server, str]]) -> list[float]:
    """In turns, so that all meet the same noise. The first turns warm each of a server's processes."""
    turns: list[list[float]] = []
    while len(turns) < 13 and (len(turns) < 3 or sum(map(sum, turns)) < 15):
        turns.append([server.seconds(path) for server, path in asked])
    return [1000 * median(times) for times in zip(*turns[len(turns) // 3 :], strict=True)]


def pages(servers: list[tuple[Server, dict[str, int]]], paths: Iterable[str]) -> Results:
    results = []
    for path in paths:
        times = _medians([(server, path.format(**ids)) for server, ids in servers])
        _row(f"{path}, ms", times)
        if path not in SEARCHES:
            results.append((f"{path} (at most 2) ", times[-1] / times[0], times[-1] <= 2 * times[0]))
    return results


def last_page(server: Server) -> Results:
    first = "/api/v1/documentos/"
    # The last one may be short, so this is the one before it, as `next` reaches it.
    last = server.link(server.link(server.link(f"{first}?page=last", "previous"), "previous"), "next")
    start, end = _medians([(server, first), (server, last)])
    _row("First and last page, ms", [start, end])
    return [("last page / first (at most 1.2)", end / start, end <= 1.2 * start)]


def load(server: Server, ids: dict[str, int]) -> Results:
    """One request in ten is a write, and one a search."""
    reads = [path.format(**ids) for path in PAGES if "q=" not in path]
    deadline = time.monotonic() + _SECONDS_OF_LOAD

    def client(seed: int) -> list[tuple[float, int]]:
        random, answers = Random(seed), []
        while time.monotonic() < deadline:
            write = (f"/api/v1/documentos/{ids['item'] + seed}/", {"notas": str(random.random())})
            asked: Any = random.choices([(random.choice(reads),), (SEARCHES[-1],), write], [8, 1, 1])[0]
            answers.append(server.ask(*asked)[:2])
        return answers

    start = time.monotonic()
    with ThreadPoolExecutor(_CLIENTS) as pool:
        answers = [answer for each in pool.map(client, range(_CLIENTS)) for answer in each]
    errors, p95 = sum(status != 200 for _time, status in answers), quantiles([t for t, _status in answers], n=20)[-1]
    _row(
        f"{_CLIENTS} clients: a second, p95 ms, errors", [len(answers) / (time.monotonic() - start), 1000 * p95, errors]
    )
    return [(f"errors under {_CLIENTS} clients (none)", errors, not errors)]


def requests(folders: list[Path], *, only_inherited: bool) -> Results:
    found = [step("sign_in", folder) for folder in folders]
    with ExitStack() as stack:
        servers = [
            (stack.enter_context(serving(folder, ids["session"], ids["token"])), ids)
            for folder, ids in zip(folders, found, strict=True)
        ]
        results = pages(servers, INHERITED)
        if only_inherited:
            return results
        results += pages(servers, (*PAGES, *SEARCHES)) + last_page(servers[-1][0])
        results += [result for server in servers for result in load(*server)]
    for folder in folders:
        times = step("page_of_50", folder)
        _row(
            f"Page of 50 at {folder.name}: ours, stock, PostgreSQL, ms",
            [times[n] for n in ("ours", "stock", "postgres")],
        )
        ratio = times["ours"] / times["stock"]
        results.append((f"page / stock at {folder.name} (at most 1)", ratio, ratio <= 1))
    with tempfile.TemporaryDirectory(prefix="carnaval-bench-") as empty:
        start = time.perf_counter()
        with serving(Path(empty)):
            _row("From a new data folder to the first page, s", [time.perf_counter() - start])
    return results


def jobs(folders: list[Path]) -> None:
    for name in ("more_lyrics", "export_dc", "check", "backup"):
        measured = [step(name, folder) for folder in folders]
        for unit in ("seconds", "mb"):
            _row(f"{name}, {unit}", [each[unit] for each in measured])


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[10_000, 100_000, 1_000_000])
    parser.add_argument("--keep", type=Path, help="A folder that keeps the archives for another run.")
    parser.add_argument("--inherited", action="store_true", help="Only the lists by what their records inherit.")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="carnaval-bench-") as scratch:
        folders = [(options.keep or Path(scratch)).resolve() / str(size) for size in options.sizes]
        for folder in folders:
            build(folder)
        _row("Documents", options.sizes)
        results = requests(folders, only_inherited=options.inherited)
        if not options.inherited:
            jobs(folders)
    report(results)


if __name__ == "__main__":
    main()
