"""The data folder: where it is, and the secrets kept in it."""

import os
import secrets
import shutil
import tempfile
from pathlib import Path

from fasteners import InterProcessLock
from platformdirs import user_data_path

from carnaval.core.files import sync_folder, synced


class SetupError(Exception):
    """The archive cannot be opened. The message is meant for the user."""


class DiskFull(SetupError):
    pass


def locate() -> Path:
    chosen = os.environ.get("CARNAVAL_HOME")
    return Path(chosen).expanduser().resolve() if chosen else user_data_path("carnaval", appauthor=False)


def create(home: Path) -> None:
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise SetupError(
            f"No se puede crear la carpeta de datos «{home}»: {error.strerror}. Elija otra con CARNAVAL_HOME."
        ) from error
    if not os.access(home, os.W_OK | os.X_OK):
        raise SetupError(f"No se puede escribir en la carpeta de datos «{home}». Elija otra con CARNAVAL_HOME.")


def free_megabytes(home: Path) -> int:
    return shutil.disk_usage(home).free // 2**20


def is_root() -> bool:
    return hasattr(os, "geteuid") and os.geteuid() == 0


def give_to_folder_owner(path: Path) -> None:
    """Keep one command run with sudo from locking the folder's owner out."""
    if is_root():
        folder = path.parent.stat()
        os.chown(path, folder.st_uid, folder.st_gid, follow_symlinks=False)


def write_private(path: Path, text: str) -> None:
    """Replace a file in one step, so that a crash never leaves half of it."""
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}-")
    with synced(descriptor) as file:
        file.write(text.encode())
    give_to_folder_owner(Path(draft))
    Path(draft).replace(path)
    sync_folder(path.parent)


def lock_file(home: Path, name: str) -> Path:
    create(home)
    path = home / f"{name}.lock"
    if not path.exists():
        os.close(os.open(path, os.O_CREAT | os.O_RDONLY, 0o600))
        give_to_folder_owner(path)
    return path


def secret(home: Path, name: str) -> str:
    """Read a secret, generating it on first use."""
    path = home / name
    with InterProcessLock(lock_file(home, "secrets")):
        if not path.exists():
            write_private(path, secrets.token_urlsafe(48))
        return path.read_text(encoding="utf-8").strip()
