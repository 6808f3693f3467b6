"""No child here caps its own memory, so the parent's watch is all there is, as on Windows and macOS."""

import subprocess
import sys
import time
from contextlib import suppress
from itertools import count

import psutil
import pytest

from carnaval.core import children
from carnaval.core.children import Ending

_SLEEP = "import time; time.sleep(60)"
_SAY_PID = "import os; print(os.getpid(), flush=True)"


def run(code, seconds=60, memory=2**30):
    return children.run([sys.executable, "-c", code], seconds=seconds, memory=memory)


def through_a_launcher(code):
    return f"import subprocess, sys; sys.exit(subprocess.call([sys.executable, '-c', {code!r}]))"


def is_alive(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    return False


def eventually(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_much_on_both_pipes_blocks_nothing_and_no_process_is_left():
    before = set(psutil.Process().children())
    done = run("import sys; sys.stdin.read(); sys.stderr.write('e' * 10**6); sys.stdout.write('o' * 10**6)")
    assert (done.ending, done.output, done.errors) == (Ending.DONE, b"o" * 10**6, "e" * 10**6)
    assert set(psutil.Process().children()) <= before


@pytest.mark.parametrize(
    ("code", "ending"),
    [
        ("raise SystemExit(3)", Ending.FAILED),
        ("import os; os.kill(os.getpid(), 15)", Ending.FAILED),
        ("raise MemoryError", Ending.TOO_BIG),
        ("import sys\nwhile True: sys.stdout.write('x' * 2**20)", Ending.TOO_BIG),
    ],
)
def test_how_it_ended(code, ending):
    assert run(code, memory=150 * 2**20).ending == ending


def test_a_missing_program_did_not_start(tmp_path):
    assert children.run([str(tmp_path / "nada")], seconds=1, memory=1).ending == Ending.NOT_STARTED


def test_the_memory_of_a_launchers_child_counts_and_it_is_killed():
    done = run(through_a_launcher(f"{_SAY_PID}; held = b'x' * 220 * 2**20; {_SLEEP}"), memory=200 * 2**20)
    assert (done.ending, is_alive(int(done.output))) == (Ending.TOO_BIG, False)


def test_one_that_has_closed_its_pipes_is_still_timed():
    assert run(f"import os; os.close(1); os.close(2); {_SLEEP}", seconds=0.3).ending == Ending.TOO_SLOW


def test_the_hours_that_a_laptop_sleeps_are_not_counted(monkeypatch):
    monkeypatch.setattr(children.time, "monotonic", count(step=7200).__next__)
    assert run("import time; time.sleep(0.3)", seconds=3600).ending == Ending.DONE


def test_a_killed_parent_leaves_no_orphan(tmp_path):
    said = tmp_path / "pid"
    work = f"import os, pathlib; pathlib.Path({str(said)!r}).write_text(str(os.getpid())); {_SLEEP}"
    command = [sys.executable, "-c", through_a_launcher(work)]
    code = f"from carnaval.core import children; children.run({command!r}, seconds=60, memory=2**30)"
    with subprocess.Popen([sys.executable, "-c", code]) as parent:
        eventually(lambda: said.exists() and said.read_text())
        family = [each.pid for each in psutil.Process(parent.pid).children(recursive=True)]
        assert int(said.read_text()) in family
        parent.kill()
    eventually(lambda: not any(map(is_alive, family)))
