"""Many clients at once. They share the server's cores, so they are one thread that keeps its connections open."""

import asyncio
import gzip
import json
import time
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from itertools import cycle, islice
from random import Random
from statistics import quantiles

from benchmarks.pages import PAGES, SEARCHES
from benchmarks.serving import Ids, Server

CLIENTS = 32
_BODIES_FOR_EACH_CHECKED = 20
_READS = [path for path in PAGES if "q=" not in path]
# After this many, the mix has asked for each of its pages four times.
MIX_ROUND = 5 * len(_READS)


@dataclass(frozen=True)
class Ask:
    path: str
    # Words that the answer must hold.
    says: str = ""
    # Sent as a PATCH.
    values: dict[str, str] | None = None


@dataclass
class Tally:
    seconds: float = 0
    waits: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(self.seconds + other.seconds, self.waits + other.waits, self.errors + other.errors)

    @property
    def rate(self) -> float:
        """Right answers a second."""
        return (len(self.waits) - len(self.errors)) / self.seconds

    @property
    def p95(self) -> float:
        return quantiles(self.waits, n=20)[-1]


def mix(ids: Ids) -> Iterator[Ask]:
    """Eight requests in ten are pages, one is a search and one a write. Their order is the same at every run."""
    random, reads = Random(1), cycle(Ask(path.format(**ids)) for path in _READS)
    items = cycle(range(int(ids["item"]), int(ids["item"]) + CLIENTS))
    while True:
        notes = [f"Nota {time.time_ns()}-{number}" for number in range(MIX_ROUND // 10)]
        asks = [Ask(f"/api/v1/documentos/{next(items)}/", note, {"notas": note}) for note in notes]
        asks += [Ask(SEARCHES[-1])] * len(notes)
        asks += islice(reads, MIX_ROUND - len(asks))
        yield from random.sample(asks, len(asks))


def crowd(server: Server, asks: Iterable[Ask], seconds: float = float("inf")) -> Tally:
    """Until the time or the requests run out. Every status is checked, and one body in twenty."""
    tally, start, pending = Tally(), time.perf_counter(), enumerate(asks)

    async def client() -> None:
        reader, writer = await asyncio.open_connection("127.0.0.1", server.port, limit=2**20)
        with closing(writer):
            while (sent := time.perf_counter()) < start + seconds and (numbered := next(pending, None)):
                number, ask = numbered
                writer.write(_request(server, ask))
                head, body = await _answer(reader)
                tally.waits.append(time.perf_counter() - sent)
                if (status := head.split(maxsplit=2)[1]) != b"200":
                    tally.errors.append(f"{ask.path}: {status.decode()}")
                elif number % _BODIES_FOR_EACH_CHECKED == 0 and ask.says.encode() not in _plain(head, body):
                    tally.errors.append(f"{ask.path}: no «{ask.says}»")

    async def clients() -> None:
        await asyncio.gather(*(client() for _each in range(CLIENTS)))

    asyncio.run(clients())
    tally.seconds = time.perf_counter() - start
    return tally


def _request(server: Server, ask: Ask) -> bytes:
    headers = {"Host": f"127.0.0.1:{server.port}", "Accept": "*/*", "Accept-Encoding": "gzip"}
    headers |= server.headers(ask.path, is_write=bool(ask.values))
    if content := json.dumps(ask.values) if ask.values else "":
        headers["Content-Length"] = str(len(content))
    lines = [f"{'PATCH' if content else 'GET'} {ask.path} HTTP/1.1", *map(": ".join, headers.items()), "", content]
    return "\r\n".join(lines).encode()


async def _answer(reader: asyncio.StreamReader) -> tuple[bytes, bytes]:
    head = (await reader.readuntil(b"\r\n\r\n")).lower()
    if length := head.partition(b"\r\ncontent-length:")[2].partition(b"\r")[0]:
        return head, await reader.readexactly(int(length))
    chunks = []
    while size := int(await reader.readline(), 16):
        chunks.append((await reader.readexactly(size + 2))[:-2])
    await reader.readline()
    return head, b"".join(chunks)


def _plain(head: bytes, body: bytes) -> bytes:
    return gzip.decompress(body) if b"\r\ncontent-encoding: gzip" in head else body
