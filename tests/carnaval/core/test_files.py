import errno
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from carnaval.core import files, system
from tests.windows import ROOT

WRITER = """import sys
from pathlib import Path
from carnaval.core.files import replacing
with replacing(Path(sys.argv[1])) as file:
    file.write(b"suyo")
    print(flush=True)
    sys.stdin.read()"""


@contextmanager
def writing_elsewhere(path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", WRITER, path], cwd=ROOT, **pipes) as process:
        assert process.stdout.readline()
        yield process


def write(path):
    """As a later run would."""
    files._drop_abandoned_once.cache_clear()
    with files.replacing(path) as file:
        file.write(b"nuevo")


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def age(folder):
    for path in (folder, *folder.rglob("*")):
        os.utime(path, (10**9, 10**9))


def test_a_killed_writers_draft_is_cleared_and_no_live_ones(tmp_path):
    with writing_elsewhere(tmp_path / "vivo") as live, files.replacing(tmp_path / "propio") as own:
        # As after a long sleep.
        age(tmp_path)
        with writing_elsewhere(tmp_path / "muerto") as killed:
            killed.kill()
            killed.wait()
        assert len(names(tmp_path)) == 3
        write(tmp_path / "otro")
        assert len(names(tmp_path)) == 3
        own.write(b"propio")
    assert (live.returncode, names(tmp_path)) == (0, ["otro", "propio", "vivo"])
    assert (tmp_path / "vivo").read_bytes() == b"suyo"


@pytest.mark.parametrize("beside", [[], ["lock-0123abcd"]], ids=["an earlier version's", "another computer's"])
def test_a_draft_with_no_lock_to_ask_is_given_a_day(tmp_path, beside):
    for folder, content in {".carnaval-a_b1c2d3": ["draft", *beside], ".carnaval-apuntes1": ["notas.txt"]}.items():
        (tmp_path / folder).mkdir()
        for name in content:
            (tmp_path / folder / name).touch()
    write(tmp_path / "copia")
    assert len(names(tmp_path)) == 3
    age(tmp_path)
    write(tmp_path / "copia")
    assert sorted(path.name for path in tmp_path.rglob("*")) == [".carnaval-apuntes1", "copia", "notas.txt"]


def failing(number):
    def fail(*arguments, **options):
        raise OSError(number, os.strerror(number))

    return fail


def test_a_disk_with_no_locks_or_permissions_is_written_to(tmp_path, monkeypatch):
    monkeypatch.setattr(system, "try_lock", failing(errno.ENOLCK))
    monkeypatch.setattr(system, "open_folder", failing(errno.EINVAL))
    monkeypatch.setattr(Path, "chmod", failing(errno.ENOSYS))
    with files.replacing(tmp_path / "a", is_private=True):
        write(tmp_path / "b")
    assert names(tmp_path) == ["a", "b"]


def test_a_name_that_did_not_reach_the_disk_is_a_failure(tmp_path, monkeypatch):
    monkeypatch.setattr(system, "open_folder", failing(errno.EIO))
    with pytest.raises(OSError, match=os.strerror(errno.EIO)):
        write(tmp_path / "a")


@pytest.fixture
def held(monkeypatch):
    """Has Windows' answer given so many times, as while another program has the file open."""
    monkeypatch.setattr(files, "_PAUSES", (0, 0, 0))

    def hold(function, times):
        real, refusals = getattr(os, function), iter(range(times))

        def refusing(*arguments, **options):
            if next(refusals, None) is None:
                return real(*arguments, **options)
            error = PermissionError(errno.EACCES, "Access is denied")
            error.winerror = 32
            raise error

        monkeypatch.setattr(os, function, refusing)

    return hold


def test_an_antivirus_is_waited_for(tmp_path, held):
    for function in ("replace", "unlink", "rmdir"):
        held(function, 3)
    write(tmp_path / "a")
    held("unlink", 3)
    with files.temporary_folder(tmp_path) as folder:
        (folder / "b").touch()
    assert names(tmp_path) == ["a"]


def test_a_file_that_stays_open_is_named_as_the_cause_and_left_as_it_was(tmp_path, held):
    (tmp_path / "a").write_bytes(b"viejo")
    held("replace", 99)
    with pytest.raises(PermissionError, match="otro programa lo tiene abierto"):
        write(tmp_path / "a")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"viejo"]


def test_a_folder_that_cannot_be_deleted_does_not_fail_the_work(tmp_path, held):
    with files.temporary_folder(tmp_path) as folder:
        (folder / "a").touch()
        held("unlink", 99)
    assert names(folder) == ["a"]


@pytest.mark.parametrize(
    ("name", "portable"),
    [("aux.csv", "aux_.csv"), ("NUL", "NUL_"), ("¿Qué? 1:2.xml. ", "¿Qué_ 1_2.xml"), ("concurso.csv", "concurso.csv")],
)
def test_a_name_for_any_system(name, portable):
    assert files.portable_name(name) == portable


def test_a_whole_tree_is_synced_and_a_failure_is_not_lost(tmp_path, monkeypatch):
    (tmp_path / "a/b").mkdir(parents=True)
    for name in ("x", "a/y", "a/b/z"):
        (tmp_path / name).write_text(name)
    synced = set()
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.add(os.fstat(descriptor).st_ino))
    files.sync_tree(tmp_path)
    expected = [path for path in (tmp_path, *tmp_path.rglob("*")) if path.is_file() or sys.platform == "linux"]
    assert synced >= {path.stat().st_ino for path in expected}
    assert (tmp_path / "a/b/z").read_text() == "a/b/z"

    def fail(descriptor):
        raise OSError(errno.EIO, "Input/output error")

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match="Input/output"):
        files.sync_tree(tmp_path)
