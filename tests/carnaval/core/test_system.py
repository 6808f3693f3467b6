"""What keeps the code fit for systems that the tests do not run on."""

import ast
import errno
import os
import re
import subprocess
import sys
import threading
from functools import cache
from pathlib import Path

import pytest

from carnaval.core import system
from tests import windows

ASKS_FOR_THE_PLATFORM = re.compile(
    r"\bsys\.platform\b|\bos\.(name|uname|gete?[ug]id|fork|killpg|setsid|fsync)\b|\b(has|get)attr\(os\b"
    r"|\bpsutil\.(WINDOWS|MACOS|LINUX|POSIX)\b|\bfrom sys import .*platform"
    r"|^\s*(import|from) (platform|fcntl|resource|pwd|grp|termios|msvcrt|winreg)\b",
    re.MULTILINE,
)
# Such as %-d, which Windows refuses.
UNPADDED_DATE = re.compile(r"%-[dmHIjMSy]\b")


@cache
def sources():
    paths = (path for package in windows.SOURCE for path in package.rglob("*.py"))
    return {path.relative_to(windows.ROOT).as_posix(): path.read_text(encoding="utf-8") for path in paths}


def lines_in_the_locale(source):
    """Those that read or write text in the system's encoding, which on Windows is not UTF-8."""
    for call in ast.walk(ast.parse(source)):
        if isinstance(call, ast.Call) and "encoding" not in (given := {each.arg: each for each in call.keywords}):
            name = getattr(call.func, "attr", None) or getattr(call.func, "id", None)
            modes = [each.value for each in call.args if isinstance(each, ast.Constant)]
            is_text = any(re.fullmatch("[rwxa]t?[+]?", str(mode)) for mode in modes)
            # A ZIP's members are always bytes, and a query may be `open()` too.
            is_file = re.search(r"^open$|(path|file|\))\.open$|TemporaryFile$", ast.unparse(call.func), re.IGNORECASE)
            if (
                (name, len(call.args)) in (("read_text", 0), ("write_text", 1), ("TextIOWrapper", 1))
                or (name in ("run", "Popen", "check_output") and "text" in given)
                or (is_file and is_text)
                or (ast.unparse(call.func), len(call.args)) in (("open", 1), ("path.open", 0))
            ):
                yield call.lineno


def test_one_module_asks_for_the_platform():
    assert [name for name, text in sources().items() if ASKS_FOR_THE_PLATFORM.search(text)] == [
        "carnaval/core/system.py"
    ]


def test_no_text_depends_on_the_system():
    opening = {name: text for name, text in sources().items() if re.search(r"open\(|_text\(|text=|Tempo|TextIO", text)}
    assert [(name, line) for name, text in opening.items() for line in lines_in_the_locale(text)] == []
    assert [name for name, text in sources().items() if UNPADDED_DATE.search(text)] == []
    wrong = ["path.read_text()", "Path(a).open('w')", "open(a)", "path.open()", "subprocess.run(a, text=True)"]
    assert len([*lines_in_the_locale("\n".join([*wrong, "path.open('rb')", "a.read_text('utf-8')"]))]) == len(wrong)


@windows.only_on_linux("elsewhere nothing watches the files.")
@pytest.mark.parametrize(
    ("code", "offence"),
    [
        ("with NamedTemporaryFile(dir=a.parent) as file: Path(file.name).read_bytes()", "opens by name"),
        ("with NamedTemporaryFile(dir=a.parent) as file: run(['true', file.name])", "opens by name"),
        ("with a.open('rb'): a.unlink()", "deletes an open file"),
        ("with a.open('rb'): rmtree(a.parent)", "deletes an open file"),
        ("with a.open('rb'): b.replace(a)", "replaces an open file"),
        ("with a.open('rb'): a.replace(b)", "moves an open file"),
        ("with a.open('rb'): a.parent.rename(f'{a.parent}-2')", "moves an open file"),
        ("a.chmod(0o400); a.unlink()", "deletes a read-only file"),
        ("a.chmod(0o400); b.replace(a)", "replaces a read-only file"),
        ("a.with_name('AUX.csv').touch()", "gives a name"),
        ("a.with_name('¿qué?').mkdir()", "gives a name"),
        ("a.rename(a.with_name('etc.'))", "gives a name"),
        ("a.chmod(0o400); a.replace(b); TemporaryFile().close(); NamedTemporaryFile().close()", None),
        ("with NamedTemporaryFile(dir=a.parent, delete=False) as file: Path(file.name).read_bytes()", None),
    ],
)
def test_what_windows_forbids_is_noticed(tmp_path, code, offence):
    names = {"a": tmp_path / "a", "b": tmp_path / "b"}
    for path in names.values():
        path.touch()
    imports = "from pathlib import Path; from shutil import rmtree; from subprocess import run; from tempfile import *"
    exec(compile(f"{imports}\n{code}", str(windows.ROOT / "medios" / "invented.py"), "exec"), names)
    found, windows.offences[:] = windows.offences[:], []
    assert [offence in each for each in found] == [True] * bool(offence)


@windows.not_on_windows("it has no fcntl.")
@pytest.mark.parametrize(
    ("refusal", "asked"), [(None, ["drive"]), (errno.ENOTSUP, ["drive", "system"]), (errno.EIO, ["drive", "raised"])]
)
def test_macos_is_asked_to_empty_the_drives_cache(monkeypatch, refusal, asked):
    calls = []

    def fcntl(descriptor, command):
        calls.append("drive" if command == 51 else command)
        if refusal:
            raise OSError(refusal, "")

    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "darwin")
        patch.setattr("fcntl.F_FULLFSYNC", 51, raising=False)
        patch.setattr("fcntl.fcntl", fcntl)
        patch.setattr(os, "fsync", lambda descriptor: calls.append("system"))
        try:
            system.flush_to_disk(0)
        except OSError:
            calls.append("raised")
    assert calls == asked


@windows.not_on_windows("it has no such limit.")
def test_a_process_makes_room_for_open_files():
    code = """import os, resource
from carnaval.core import system
resource.setrlimit(resource.RLIMIT_NOFILE, (256, 500))
system.allow_open_files(1000)
print(len([os.dup(1) for _ in range(400)]))"""
    assert subprocess.check_output([sys.executable, "-c", code], cwd=windows.ROOT) == b"400\n"


def test_wildcards_are_expanded_where_the_console_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("b.csv", "a.csv", "c [1].txt", "c 1.txt"):
        Path(name).touch()
    given = list(map(Path, ["*.csv", "c [1].txt", "*.xls"]))
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "linux")
        assert system.with_wildcards_expanded(given) == given
        patch.setattr(sys, "platform", "win32")
        assert list(map(str, system.with_wildcards_expanded(given))) == ["a.csv", "b.csv", "c [1].txt", "*.xls"]


def test_the_archive_outlasts_the_microsoft_stores_python(tmp_path, monkeypatch):
    def chosen(python):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "platform", "win32")
            patch.setattr(sys, "base_prefix", python)
            patch.setattr(Path, "home", lambda: tmp_path)
            patch.setattr(system, "user_data_path", lambda *names, **options: tmp_path / "AppData")
            return system.default_data_folder().name

    pythons = (r"C:\Python311", r"C:\Program Files\WindowsApps\PythonSoftwareFoundation.Python.3.11")
    assert [*map(chosen, pythons)] == ["AppData", "carnaval-datos"]
    for existing in ("carnaval-datos", "AppData"):
        (tmp_path / existing).mkdir()
        assert [*map(chosen, pythons)] == [existing] * 2


def test_an_endless_wait_is_made_of_short_ones(monkeypatch):
    waits = []
    monkeypatch.setattr(threading.Event, "wait", lambda self, timeout: waits.append(timeout) or len(waits) > 2)
    assert system.InterruptibleEvent().wait()
    assert len(waits) > 2 and max(waits) < 1
