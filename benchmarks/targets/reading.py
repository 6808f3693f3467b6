"""Requests a second with 32 clients: three kinds of request over every lyric, and then the mix."""

import json
import re
from collections.abc import Iterator, Sequence
from itertools import cycle, islice
from random import Random

from benchmarks.crowd import CLIENTS, MIX_ROUND, Ask, Tally, crowd, mix
from benchmarks.serving import Results, Server, row
from benchmarks.targets import datasette
from benchmarks.targets.contenders import Contenders, at_least
from benchmarks.targets.datasette import Lyric

_ORDERINGS = ("id", "-id", "titulo", "-titulo")
_TURNS, _SECONDS_OF_TURN = 3, 1.5
_WARMING_PASSES = 8
# For each server, after one round to warm it up.
_SECONDS_OF_MIX = 30


def table(contenders: Contenders) -> Results:
    pages = [page for ordering in _ORDERINGS for page in _pages(contenders.uncached, ordering)]
    lyrics = list({lyric["id"]: lyric for _path, found in pages for lyric in found}.values())

    def each(path: str) -> list[Ask]:
        return [Ask(path.format(lyric["id"]), _words(lyric)) for lyric in lyrics]

    with datasette.serving(contenders.new_folder(), lyrics) as rival:
        print(f"Requests a second, with {CLIENTS} clients that take gzip. «Cold» is the first pass over the addresses.")
        print(f"«Default» follows {_WARMING_PASSES} more passes, which fill the cache of every web process.")
        row("", ["Datasette", "released", "uncached", "default", "cold"])
        ours = [Ask(path, _words(found[0])) for path, found in pages]
        theirs = [Ask(path, _words(first)) for order in _ORDERINGS for path, first in datasette.pages(rival, order)]
        record = "/archivo/letras/{}.json?_shape=objects"
        return [
            *_kind("A lyric's page", 3, contenders, each("/letras/{}/"), rival, each("/archivo/letras/{}")),
            *_kind("50 lyrics", 3, contenders, ours, rival, theirs),
            *_kind("One API record", 4, contenders, each("/api/v1/letras/{}/"), rival, each(record)),
        ]


def mixed(contenders: Contenders) -> Results:
    servers = [contenders.released, contenders.cached]
    streams = [mix(contenders.ids) for _server in servers]
    for server, asks in zip(servers, streams, strict=True):
        crowd(server, islice(asks, MIX_ROUND))
    released, today = _totals(
        [
            [crowd(*each, _SECONDS_OF_MIX / _TURNS) for each in zip(servers, streams, strict=True)]
            for _turn in range(_TURNS)
        ]
    )
    row(f"The mix, with {CLIENTS} clients", ["released", "default"])
    row("Requests a second", [released.rate, today.rate])
    row("p95, ms", [1000 * released.p95, 1000 * today.p95])
    row("Errors", [len(released.errors), len(today.errors)])
    errors = ("The mix, errors (none)", len(today.errors), not today.errors)
    return [*at_least(3, "The mix, over released", today.rate / released.rate), errors]


def _kind(name: str, gain: int, contenders: Contenders, ours: list[Ask], rival: Server, theirs: list[Ask]) -> Results:
    ours, theirs = (Random(1).sample(asks, len(asks)) for asks in (ours, theirs))
    cold = crowd(contenders.cached, ours)
    # In another order each time, for an address to reach every process.
    warming = [crowd(contenders.cached, Random(seed).sample(ours, len(ours))) for seed in range(_WARMING_PASSES)]
    servers = [contenders.released, contenders.uncached, contenders.cached]
    streams = [(rival, cycle(theirs)), *((server, cycle(ours)) for server in servers)]
    warming += [crowd(server, islice(asks, 2 * CLIENTS)) for server, asks in streams]
    totals = _totals([[crowd(server, asks, _SECONDS_OF_TURN) for server, asks in streams] for _turn in range(_TURNS)])
    errors = sum([cold, *warming, *totals], Tally()).errors
    assert not errors, errors[:5]
    other, released, uncached, default = rates = [tally.rate for tally in totals]
    row(f"{name}, {len(ours):,} addresses", [*rates, cold.rate])
    return [
        *at_least(2, f"{name}, default over Datasette", default / other),
        *at_least(gain, f"{name}, uncached over released", uncached / released),
        (f"{name}, uncached over Datasette (aiming at 1)", uncached / other, True),
        (f"{name}, cold over Datasette", cold.rate / other, True),
    ]


def _totals(turns: Sequence[Sequence[Tally]]) -> list[Tally]:
    return [sum(tallies, Tally()) for tallies in zip(*turns, strict=True)]


def _pages(server: Server, ordering: str) -> Iterator[tuple[str, list[Lyric]]]:
    """By number, since a cursor of one release need not suit another."""
    number, is_last = 0, False
    while not is_last:
        path = f"/api/v1/letras/?ordering={ordering}&page={(number := number + 1)}"
        answer = json.loads(server.ask(path)[2])
        is_last = not answer["next"]
        yield path, answer["results"]


def _words(lyric: Lyric) -> str:
    """The longest run of its text that HTML and JSON both write as it is."""
    return str(max(re.findall("[A-Za-z ]+", str(lyric["transcripcion"])), key=len)).strip()
