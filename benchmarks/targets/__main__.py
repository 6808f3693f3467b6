"""Today's speed beside the released commit's and Datasette's, in one run: `python -m benchmarks.targets [PART ...]`."""

import tempfile
import time
from argparse import ArgumentParser
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from benchmarks import search
from benchmarks.imports import report
from benchmarks.serving import Results
from benchmarks.targets import editing, importing, reading, starting
from benchmarks.targets.contenders import RELEASED, Contenders

_LYRICS_SEARCHED = 100_000


def _search(contenders: Contenders) -> Results:
    results = search.measure(contenders.kept / f"search-{_LYRICS_SEARCHED}", _LYRICS_SEARCHED)
    return [(f"Search, {label}", figure, is_met) for label, figure, is_met in results]


_PARTS: dict[str, Callable[[Contenders], Results]] = {
    "reading": reading.table,
    "mix": reading.mixed,
    "admin": editing.pages,
    "save": editing.saves,
    "import": importing.lyrics,
    "start": starting.starts,
    "search": _search,
}


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(_PARTS))
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="Keeps what is built, for another run.")
    parser.add_argument("--released", default=RELEASED, metavar="COMMIT", help=f"To compare with ({RELEASED}).")
    options, results, start = parser.parse_args(), [], time.monotonic()
    if unknown := set(options.parts) - set(_PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory(prefix="carnaval-bench-") as scratch:
        kept = (options.keep or Path(scratch)).resolve()
        with closing(Contenders(options.released, kept, Path(scratch))) as contenders:
            for name in options.parts or _PARTS:
                results += _PARTS[name](contenders)
                print(f"-- {name}: done at minute {(time.monotonic() - start) / 60:.1f}\n", flush=True)
    width = max(len(label) for label, _figure, _is_met in results)
    report([(label.ljust(width), figure, is_met) for label, figure, is_met in results])


if __name__ == "__main__":
    main()
