"""The data folder: where it is, and the secrets kept in it."""

import os
import secrets
import shutil
import tempfile
from pathlib import Path

from fasteners import InterProcessLock

from carnaval.core.files import delete, move, sync_folder, synced
from carnaval.core.system import PRIVATE_FOLDER_MODE, default_data_folder, is_root

# Which folder each path led to when it was first used. The processes that a server starts inherit its own.
_INHERITED = "_CARNAVAL_FOLDER"
_identities: dict[Path, str] = {}


class SetupError(Exception):
    """The archive cannot be opened. The message is meant for the user."""


class DiskFull(SetupError):
    pass


class FolderGone(SetupError):
    pass


def locate() -> Path:
    chosen = os.environ.get("CARNAVAL_HOME")
    return Path(chosen).expanduser().resolve() if chosen else default_data_folder()


def create(home: Path) -> None:
    check(home)
    try:
        home.mkdir(mode=PRIVATE_FOLDER_MODE, parents=True, exist_ok=True)
    except OSError as error:
        raise SetupError(
            f"No se puede crear la carpeta de datos «{home}»: {error.strerror}. Elija otra con CARNAVAL_HOME."
        ) from error
    if not os.access(home, os.W_OK | os.X_OK):
        raise SetupError(f"No se puede escribir en la carpeta de datos «{home}». Elija otra con CARNAVAL_HOME.")
    check(home)


def check(home: Path) -> None:
    """A folder that was moved while in use must not be made again, empty, nor mistaken for another in its place."""
    inherited, _bar, path = os.environ.get(_INHERITED, "").partition("|")
    known, found = _identities.get(home) or (inherited if path == str(home) else ""), _identity(home)
    if known and found != known:
        raise FolderGone(f"La carpeta de datos «{home}» se ha movido o borrado. Devuélvala a su sitio.")
    _identities[home] = found


def bequeath(home: Path) -> None:
    """The processes that this one starts will `check` for the same folder."""
    check(home)
    os.environ[_INHERITED] = f"{_identities[home]}|{home}"


def _identity(folder: Path) -> str:
    try:
        status = folder.stat()
    except OSError:
        return ""
    return f"{status.st_dev}-{status.st_ino}"


def free_megabytes(home: Path) -> int:
    return shutil.disk_usage(home).free // 2**20


def give_to_folder_owner(path: Path) -> None:
    """Keep one command run with sudo from locking the folder's owner out."""
    if is_root():
        folder = path.parent.stat()
        os.chown(path, folder.st_uid, folder.st_gid, follow_symlinks=False)


def write_private(path: Path, text: str) -> None:
    """Replace a file in one step, so that a crash never leaves half of it."""
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}-")
    try:
        with synced(descriptor) as file:
            file.write(text.encode())
        give_to_folder_owner(Path(draft))
        move(Path(draft), path)
    finally:
        delete(Path(draft))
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
