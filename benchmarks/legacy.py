"""Measures `convert_records` beside Biblio::Isis and pymarc, in one run: `python -m benchmarks.legacy`."""

import os
import struct
import subprocess
import sys
import tempfile
import time
from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path

import pymarc

from benchmarks import archives
from benchmarks.imports import report

_PERL = "use Biblio::Isis; my $base = Biblio::Isis->new(isisdb => shift); $base->%s($_) for 1 .. $base->count"
_PYMARC = """
import sys, pymarc
with open(sys.argv[1], "rb") as source, open(sys.argv[2], "wb") as output:
    for record in pymarc.MARCReader(source):
        output.write(record.as_marc())
"""


def books(count: int) -> Iterator[list[tuple[int, str]]]:
    for number, lyric in enumerate(archives.lyrics(count, seed=3), start=1):
        verses = str(lyric["transcripcion"]).split("\n")
        yield [
            *((1, str(number)), (20, f"^a84-{number:07d}"), (80, "^a394.25"), (100, f"^a{lyric['autor']}^d1950-")),
            *((245, f"^a{verses[0]}^b{verses[1]}^c{lyric['autor']}"), (260, "^aCádiz^bImprenta Supuesta^c1999")),
            *((300, "^a96 p.^c21 cm"), *((500, f"^a{verse}") for verse in verses[2:6]), (650, "^aCarnaval^zCádiz")),
        ]


def write_isis(path: Path, count: int) -> None:
    """In the packed layout, the one that Biblio::Isis reads."""
    pointers = []
    with path.open("wb") as master:
        master.write(struct.pack("<ii56x", 0, count + 1))
        for number, fields in enumerate(books(count), start=1):
            directory, data = b"", b""
            for tag, text in fields:
                directory += struct.pack("<HHH", tag, len(data), len(content := text.encode("cp850")))
                data += content
            data += b" " * (len(data) % 2)
            pointers.append((master.tell() // 512 + 1) * 2048 + master.tell() % 512)
            base = 18 + len(directory)
            master.write(struct.pack("<ih6xHHH", number, base + len(data), base, len(fields), 0) + directory + data)
    pointers += [0] * (-len(pointers) % 127)
    blocks = (struct.pack("<128i", at // 127 + 1, *pointers[at : at + 127]) for at in range(0, len(pointers), 127))
    path.with_suffix(".xrf").write_bytes(b"".join(blocks))


def measure(label: str, *command: object) -> tuple[float, float]:
    """Seconds, with the program's start, and peak megabytes."""
    start = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stderr=subprocess.DEVNULL)
    _pid, status, usage = os.wait4(process.pid, 0)
    seconds, megabytes = time.perf_counter() - start, usage.ru_maxrss / 1024
    assert status == 0, label
    print(f"{label:36}{seconds:7.1f} s {megabytes:5.0f} MB", flush=True)
    return seconds, megabytes


def convert(label: str, source: Path, output: Path) -> tuple[float, float]:
    return measure(
        label, sys.executable, "-m", "carnaval", "convert_records", source, "--to", "marc", "--output", output
    )


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=100_000)
    count = parser.parse_args().records
    with tempfile.TemporaryDirectory(prefix="carnaval-bench-") as name:
        folder = Path(name)
        write_isis(folder / "few.mst", count // 10)
        write_isis(folder / "many.mst", count)
        measure("Biblio::Isis, fields alone", "perl", "-e", _PERL % "fetch", folder / "many")
        perl = measure("Biblio::Isis, with subfields", "perl", "-e", _PERL % "to_hash", folder / "many")
        few = convert("ISIS to MARC, a tenth", folder / "few.mst", folder / "few.mrc")
        isis = convert("ISIS to MARC", folder / "many.mst", folder / "many.mrc")
        bare = measure(
            "pymarc, reading and writing", sys.executable, "-c", _PYMARC, folder / "many.mrc", folder / "bare.mrc"
        )
        marc = convert("MARC to MARC", folder / "many.mrc", folder / "again.mrc")
        with (folder / "again.mrc").open("rb") as file:
            assert sum(map(bool, pymarc.MARCReader(file))) == count
    growth = max(isis[1], marc[1]) / few[1]
    report(
        [
            ("ISIS / Biblio::Isis (at most 1)", isis[0] / perl[0], isis[0] <= perl[0]),
            ("MARC / pymarc (at most 1.5)", marc[0] / bare[0], marc[0] <= 1.5 * bare[0]),
            ("memory, x10 records (under 1.3)", growth, growth < 1.3),
        ]
    )


if __name__ == "__main__":
    main()
