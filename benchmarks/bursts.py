"""Bursts of requests and pauses, to see that connections and memory stay flat: `python -m benchmarks.bursts`."""

import tempfile
import time
from argparse import ArgumentParser
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from itertools import cycle, islice
from pathlib import Path
from random import Random
from statistics import mean, median

import psutil

from benchmarks.imports import report
from benchmarks.pages import PAGES
from benchmarks.serving import Ids, Server, build, serving, step
from carnaval.postgres import pool

# Granian retires a thread after 30 idle seconds.
_SECONDS_OF_PAUSE = 35
# Every fourth burst is more than the server takes.
_CROWDS = (64, 64, 64, 400)
_OF_THE_WORKER = 5


@dataclass(frozen=True)
class _Burst:
    statuses: Counter[int]
    seconds_to_refuse: list[float]
    connections: int
    megabytes: float


def _burst(server: Server, paths: list[str], ids: Ids, folder: Path) -> _Burst:
    def ask(number: int) -> tuple[float, int]:
        if number % 10:
            return server.ask(paths[number])[:2]
        return server.ask(f"/api/v1/documentos/{int(ids['item']) + number}/", {"notas": str(time.time())})[:2]

    with ThreadPoolExecutor(len(paths)) as clients:
        answers = list(clients.map(ask, range(len(paths))))
    assert server.seconds("/healthz")
    postgres = psutil.Process(int((folder / "datos/postgres/data/postmaster.pid").read_bytes().split()[0]))
    sessions = 0
    for child in postgres.children():
        with suppress(psutil.NoSuchProcess):
            sessions += "127.0.0.1" in " ".join(child.cmdline())
    memory = sum(each.memory_info().rss for each in server.process.children()) / 2**20
    refusals = [seconds for seconds, status in answers if status == 503]
    return _Burst(Counter(status for _seconds, status in answers), refusals, sessions, memory)


def _soak(folder: Path, minutes: float) -> tuple[list[_Burst], int]:
    ids, random, bursts = step("sign_in", folder), Random(1), []
    reads = [path.format(**ids) for path in PAGES if "q=" not in path]
    with serving(folder, ids) as server:
        start = time.monotonic()
        for crowd in cycle(_CROWDS):
            paths = list(islice(cycle(random.sample(reads, len(reads))), crowd))
            bursts.append(last := _burst(server, paths, ids, folder))
            elapsed = (time.monotonic() - start) / 60
            print(f"{elapsed:5.1f} min {last.connections:4} connections {last.megabytes:6.0f} MB", dict(last.statuses))
            if elapsed >= minutes:
                break
            time.sleep(_SECONDS_OF_PAUSE)
        return bursts, (len(server.process.children()) - 1) * pool.SIZE + _OF_THE_WORKER


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=20)
    parser.add_argument("--keep", type=Path, help="A folder that keeps the archive for another run.")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="carnaval-bench-") as scratch:
        build(folder := (options.keep or Path(scratch)).resolve() / "10000")
        bursts, allowed = _soak(folder, options.minutes)
    # The first round of crowds warms the processes up.
    warm, round_ = bursts[len(_CROWDS) - 1 :], len(_CROWDS)
    growth = mean(each.megabytes for each in warm[-round_:]) / mean(each.megabytes for each in warm[:round_])
    most = max(each.connections for each in bursts)
    errors = sum(count for each in bursts for status, count in each.statuses.items() if status not in (200, 503))
    refusals = [seconds for each in bursts for seconds in each.seconds_to_refuse] or [0]
    print(f"Seconds to a 503: median {median(refusals):.1f}, most {max(refusals):.1f}")
    report(
        [
            (f"connections (at most {allowed})", most, most <= allowed),
            ("memory, last round / first warm one (at most 1.1)", growth, growth <= 1.1),
            ("answers other than 200 and 503 (none)", errors, not errors),
        ]
    )


if __name__ == "__main__":
    main()
