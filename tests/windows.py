"""Holds the product, on Linux, to what Windows allows with files. `conftest` fails any test in which it goes beyond.

It sees what Python does in the tests' own process, and nothing of a child's or of a native library's.
"""

import os
import re
import stat
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import pytest

IS_WINDOWS = sys.platform == "win32"
ROOT = Path(__file__).resolve().parents[1]
SOURCE = sorted(path.parent for path in ROOT.glob("*/__init__.py") if path.parent.name not in ("tests", "benchmarks"))

offences = []

_DESCRIPTORS = Path("/proc/self/fd")
_PRODUCT, _TESTS = tuple(f"{folder}{os.sep}" for folder in SOURCE), f"{ROOT / 'tests'}{os.sep}"
_ILLEGAL_NAME = re.compile(r'[\\:*?"<>|\0-\x1f]|[. ]$|^(con|prn|aux|nul|com[0-9]|lpt[0-9]) *(\.|$)', re.IGNORECASE)
# The files that Windows would have opened for itself alone, to delete them as they are closed.
_exclusive = set()


def not_on_windows(reason):
    return pytest.mark.skipif(IS_WINDOWS, reason=f"Not on Windows: {reason}")


def only_on_linux(reason):
    return pytest.mark.skipif(sys.platform != "linux", reason=f"Only on Linux: {reason}")


def watch():
    if sys.platform == "linux":
        sys.addaudithook(_audit)


def _audit(event, arguments):
    if event in _CHECKS:
        with suppress(OSError):
            for offence in _CHECKS[event](*arguments):
                if culprit := _culprit():
                    offences.append(f"{culprit} {offence}")


def _frames():
    frame = sys._getframe(2)
    while frame:
        yield frame
        frame = frame.f_back


def _culprit():
    """Where the product did it, unless a test did."""
    for frame in _frames():
        name = frame.f_code.co_filename
        if name.startswith(_PRODUCT):
            return f"{name}:{frame.f_lineno}"
        # Only on Linux does ctypes look for a library with a temporary file.
        if (name.startswith(_TESTS) and name != __file__) or frame.f_globals.get("__name__") == "ctypes.util":
            break
    return None


def _within_tempfile(function):
    frames = (frame for frame in _frames() if frame.f_code.co_filename == tempfile.__file__)
    return next((frame for frame in frames if frame.f_code.co_name == function), None)


def _whole(path, folder=-1):
    path = Path("" if folder == -1 else _DESCRIPTORS / str(folder), os.fsdecode(path))
    return str(path.parent.resolve() / path.name)


def _is_open(path):
    """It, or a file in it."""
    for descriptor in _DESCRIPTORS.iterdir():
        with suppress(OSError):
            if f"{descriptor.readlink()}/".startswith(f"{path}/") and descriptor.is_file():
                return True
    return False


def _is_read_only(path):
    mode = os.lstat(path).st_mode
    return stat.S_ISREG(mode) and not mode & stat.S_IWUSR


def _made_temporary(path):
    if (frame := _within_tempfile("NamedTemporaryFile")) and frame.f_locals["delete"]:
        _exclusive.add(_whole(path))
    return ()


def _reopening(path):
    if _exclusive and (whole := _whole(path)) in _exclusive and _is_open(whole):
        yield f"opens by name a temporary file that is still open: {whole}"


def _naming(path):
    name = Path(os.fsdecode(path)).name
    if _ILLEGAL_NAME.search(name) and not os.path.lexists(path):
        yield f"gives a name that Windows refuses: {name!r}"


def _opening(path, mode, flags):
    if not isinstance(path, int):
        yield from _reopening(path)
        if flags & os.O_CREAT:
            yield from _naming(path)


def _starting(program, arguments, folder, environment):
    for argument in arguments if isinstance(arguments, list | tuple) else ():
        if os.fsdecode(argument) in _exclusive:
            yield from _reopening(argument)


def _deleting(path, folder, verb="deletes"):
    whole = _whole(path, folder)
    # `tempfile` does both in another way on Windows.
    if _is_open(whole) and not _within_tempfile("TemporaryFile"):
        yield f"{verb} an open file: {whole}"
    if _is_read_only(whole) and not _within_tempfile("_rmtree"):
        yield f"{verb} a read-only file: {whole}"
    _exclusive.discard(whole)


def _moving(source, target, source_folder, target_folder):
    if _is_open(whole := _whole(source, source_folder)):
        yield f"moves an open file: {whole}"
    yield from _naming(target)
    yield from _deleting(target, target_folder, "replaces")


_CHECKS = {
    "tempfile.mkstemp": _made_temporary,
    "open": _opening,
    "subprocess.Popen": _starting,
    "os.mkdir": lambda path, mode, folder: _naming(path),
    "os.remove": _deleting,
    "os.rename": _moving,
}
