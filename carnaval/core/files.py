import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO


@contextmanager
def replacing(path: Path, *, is_private: bool = False) -> Iterator[IO[bytes]]:
    """A write that fails, or a power cut, leaves the earlier file as it was."""
    if path.exists() and not path.is_file():
        with path.open("wb") as file:
            yield file
        return
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".carnaval-") as scratch:
        with (draft := Path(scratch, "draft")).open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if is_private:
            # A memory stick may have no permissions to set.
            with suppress(PermissionError):
                draft.chmod(0o600)
        draft.replace(path)
    sync_folder(path.parent)


def sync_folder(folder: Path) -> None:
    """A new name survives a power cut only once its folder is on disk. Not every system can be asked."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
