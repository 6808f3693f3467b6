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
        with synced(draft := Path(scratch, "draft")) as file:
            yield file
        if is_private:
            # A memory stick may have no permissions to set.
            with suppress(PermissionError):
                draft.chmod(0o600)
        draft.replace(path)
    sync_folder(path.parent)


@contextmanager
def synced(target: Path | int) -> Iterator[IO[bytes]]:
    """Opens a path or a descriptor for writing. What was written is on disk when the block ends."""
    with open(target, "wb") as file:  # noqa: PTH123 - Path.open takes no descriptor.
        yield file
        file.flush()
        os.fsync(file.fileno())


def sync_folder(folder: Path) -> None:
    """A new name survives a power cut only once its folder is on disk. Not every system can be asked."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
