import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A write that fails leaves the earlier file as it was."""
    if path.exists() and not path.is_file():
        with path.open("wb") as file:
            yield file
        return
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".carnaval-") as scratch:
        with Path(scratch, "draft").open("wb") as file:
            yield file
        Path(scratch, "draft").replace(path)
