"""Measures archives of 10,000, 100,000 and 1,000,000 documents side by side: `python -m benchmarks.scale`."""

import tempfile
from argparse import ArgumentParser
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from benchmarks.crowd import CLIENTS, crowd, mix
from benchmarks.imports import report
from benchmarks.pages import INHERITED, PAGES, SEARCHES
from benchmarks.serving import Ids, Results, Server, build, in_turns, row, serving, step

_SECONDS_OF_LOAD = 30


def _medians(asked: list[tuple[Server, str]]) -> list[float]:
    return in_turns([partial(server.seconds, path) for server, path in asked])


def pages(servers: Sequence[tuple[Server, Ids]], paths: Iterable[str]) -> Results:
    results = []
    for path in paths:
        times = _medians([(server, path.format(**ids)) for server, ids in servers])
        row(f"{path}, ms", times)
        if path not in SEARCHES:
            results.append((f"{path} (at most 2) ", times[-1] / times[0], times[-1] <= 2 * times[0]))
    return results


def last_page(server: Server) -> Results:
    first = "/api/v1/documentos/"
    # The last one may be short, so this is the one before it, as `next` reaches it.
    last = server.link(server.link(server.link(f"{first}?page=last", "previous"), "previous"), "next")
    start, end = _medians([(server, first), (server, last)])
    row("First and last page, ms", [start, end])
    return [("last page / first (at most 1.2)", end / start, end <= 1.2 * start)]


def load(server: Server, ids: Ids) -> Results:
    tally = crowd(server, mix(ids), _SECONDS_OF_LOAD)
    row(f"{CLIENTS} clients: a second, p95 ms, errors", [tally.rate, 1000 * tally.p95, len(tally.errors)])
    return [(f"errors under {CLIENTS} clients (none)", len(tally.errors), not tally.errors)]


def requests(folders: list[Path], *, only_inherited: bool) -> Results:
    found = [step("sign_in", folder) for folder in folders]
    with ExitStack() as stack:
        servers = [(stack.enter_context(serving(folder, ids)), ids) for folder, ids in zip(folders, found, strict=True)]
        results = pages(servers, INHERITED)
        if only_inherited:
            return results
        results += pages(servers, (*PAGES, *SEARCHES)) + last_page(servers[-1][0])
        results += [result for server in servers for result in load(*server)]
    return results


def jobs(folders: list[Path]) -> None:
    for name in ("more_lyrics", "export_dc", "check", "backup"):
        measured = [step(name, folder) for folder in folders]
        for unit in ("seconds", "mb"):
            row(f"{name}, {unit}", [each[unit] for each in measured])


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
        row("Documents", options.sizes)
        results = requests(folders, only_inherited=options.inherited)
        if not options.inherited:
            jobs(folders)
    report(results)


if __name__ == "__main__":
    main()
