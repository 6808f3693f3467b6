"""Measures imports and exports beside their baselines, in one run: `python -m benchmarks.imports [--scale 0.1]`."""

import json
import os
import subprocess
import sys
import tempfile
from argparse import ArgumentParser
from pathlib import Path

from benchmarks import archives


class Bench:
    """The sheets of one archive, and as many empty catalogues as are asked for by name."""

    def __init__(self, folder: Path, lyrics: int) -> None:
        self._folder = Path(tempfile.mkdtemp(dir=folder))
        archives.write(self._folder, lyrics)

    def run(self, step: str, catalogue: str = "main", label: str = "") -> dict[str, float]:
        environment = {**os.environ, "CARNAVAL_HOME": str(self._folder / catalogue), "DATABASE_URL": ""}
        command = [sys.executable, "-m", "benchmarks.steps", step, str(self._folder)]
        result: dict[str, float] = json.loads(subprocess.check_output(command, env=environment))
        if label:
            result["rate"] = result["rows"] / result["seconds"]
            print(
                label.ljust(28),
                "{rows:>8,} rows {seconds:7.1f} s {rate:8,.0f} rows/s {mb:5.0f} MB".format(**result),
                flush=True,
            )
        return result


def against_copy(bench: Bench) -> list[tuple[str, float, bool]]:
    for catalogue in ("main", "copied"):
        bench.run("groups", catalogue)
    imported = bench.run("lyrics", label="import_data")
    bench.run("copy_out")
    copied = bench.run("copy_in", "copied", "raw COPY")
    bench.run("lyrics", label="import_data, unchanged")
    bench.run("undo", label="undo_import")
    return [("import's time / COPY's (aiming at 8)", copied["rate"] / imported["rate"], True)]


def growth(small: Bench, large: Bench) -> list[tuple[str, float, bool]]:
    results = []
    for bench in (small, large):
        bench.run("groups")
        results.append(bench.run("lyrics", label="import_data"))
    percent, memory = 100 * (results[0]["rate"] / results[1]["rate"] - 1), results[1]["mb"]
    return [
        ("growth per row, % (under 30)", percent, percent < 30),
        ("peak memory, MB (under 500)", memory, memory < 500),
    ]


def exports(small: Bench, large: Bench) -> list[tuple[str, float, bool]]:
    """Of archives that are loaded already."""
    results = []
    for form in ("ead", "dc", "ric", "atom-csv", "pdf", "eac"):
        few, many = (bench.run(f"export_{form}", label=f"export_data {form}")["mb"] for bench in (small, large))
        results.append((f"{form}: memory, x10 rows (under 1.3)", many / few, many / few < 1.3))
    return results


def against_stock_loaddata(bench: Bench) -> list[tuple[str, float, bool]]:
    for step in ("groups", "lyrics", "dump"):
        bench.run(step)
    ratio = (
        bench.run("restore", "ours", "loaddata")["rate"]
        / bench.run("stock_restore", "stock", "Django's loaddata")["rate"]
    )
    return [("loaddata / Django's (at least 5)", ratio, ratio >= 5)]


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="Multiplies every size.")
    scale = parser.parse_args().scale
    with tempfile.TemporaryDirectory(prefix="carnaval-bench-") as folder:
        sizes = (10_000, 20_000, 100_000, 200_000)
        dumped, small, medium, large = (Bench(Path(folder), int(size * scale)) for size in sizes)
        results = [*against_copy(medium), *growth(small, large), *exports(small, large)]
        results += against_stock_loaddata(dumped)
    report(results)


def report(results: list[tuple[str, float, bool]]) -> None:
    for label, value, is_met in results:
        print(f"{label:36}{value:8.2f}{'' if is_met else '  MISSED'}")
    sys.exit(not all(is_met for _label, _value, is_met in results))


if __name__ == "__main__":
    main()
