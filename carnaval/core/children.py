"""Runs a program that reads a user's file, within limits of time and memory. It needs no Django.

Run as a script, it is the sentinel that ends such a program when whoever started it is killed.
"""

import errno
import re
import sys
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from enum import Enum, auto
from itertools import count
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen, TimeoutExpired
from typing import IO

import psutil

from carnaval.core.system import detached

# With which a child of ours says that the file is at fault. No crash or kill gives it, on any system.
DAMAGED_STATUS = 65

_SECONDS_BETWEEN_LOOKS = 0.1
# Finding a process's children means listing every process.
_LOOKS_BETWEEN_SEARCHES = 10
_LONGEST_LOOK = 2
_SECONDS_TO_DIE = 5
# Of a process that is ending. On Windows, psutil lets some errors through as they come.
_UNANSWERED = (psutil.Error, OSError)
# As Python, Rust and C++ say it.
_OUT_OF_MEMORY = re.compile(r"^MemoryError|^memory allocation of \d+ bytes failed|std::bad_alloc", re.MULTILINE)


class Ending(Enum):
    DONE = auto()
    # It gave an error, crashed, or was killed by another. Only a status of its own choosing tells which.
    FAILED = auto()
    TOO_SLOW = auto()
    TOO_BIG = auto()
    NOT_STARTED = auto()


@dataclass(frozen=True)
class Outcome:
    ending: Ending
    # Only if it ended by itself.
    status: int | None
    output: bytes
    errors: str

    @property
    def cause(self) -> str:
        """Of a failure: the last thing that it said, if it said anything."""
        return self.errors.strip().rpartition("\n")[2][:300] or f"código {self.status}"


def python(*arguments: str | Path) -> list[str]:
    """A command for this Python. It prints UTF-8, and imports nothing from the current folder."""
    return [sys.executable, "-P", "-X", "utf8", *map(str, arguments)]


def is_of_the_system(error: BaseException) -> bool:
    """For a child to tell a full disk from a damaged file, which may also have it seek before the start."""
    return isinstance(error, ImportError) or (isinstance(error, OSError) and error.errno not in (None, errno.EINVAL))


def run(
    command: Sequence[str],
    *,
    seconds: float,
    memory: int,
    folder: Path | None = None,
    environment: Mapping[str, str] | None = None,
) -> Outcome:
    """The limits are for it and its own children together. What it has printed is kept, however it ends."""
    with ExitStack() as stack:
        try:
            sentinel = Popen(
                python("-m", __name__), stdin=PIPE, stdout=DEVNULL, stderr=DEVNULL, bufsize=0, **detached()
            )
            assert sentinel.stdin
            stack.enter_context(sentinel.stdin)
            stack.enter_context(_owning(sentinel))
            child = Popen(
                command, stdin=DEVNULL, stdout=PIPE, stderr=PIPE, cwd=folder, env=environment, bufsize=0, **detached()
            )
            tree = stack.enter_context(_owning(child))
            assert child.stdout and child.stderr
            output, errors = _Drain(child.stdout), _Drain(child.stderr)
            sentinel.stdin.write(b"%d\n" % child.pid)
        except OSError as error:
            return Outcome(Ending.NOT_STARTED, None, b"", error.strerror or str(error))
        passed = _limit_passed(child, tree, (output, errors), seconds, memory)
    printed, said = output.whole(), errors.whole().decode(errors="replace")
    if passed:
        return Outcome(passed, None, printed, said)
    failure = Ending.TOO_BIG if _OUT_OF_MEMORY.search(said) else Ending.FAILED
    return Outcome(failure if child.returncode else Ending.DONE, child.returncode, printed, said)


class _Drain(threading.Thread):
    """Keeps a pipe empty, so that nothing waits to write to it."""

    def __init__(self, pipe: IO[bytes]) -> None:
        super().__init__(daemon=True)
        self._pipe, self.taken = pipe, bytearray()
        self.start()

    def run(self) -> None:
        with self._pipe:
            while block := self._pipe.read(2**16):
                self.taken += block

    def whole(self) -> bytes:
        self.join(_SECONDS_TO_DIE)
        return bytes(self.taken)


class _Tree:
    """A process and all that it starts. A virtual environment's Python may be only a launcher of the real one."""

    def __init__(self, pid: int) -> None:
        self._members: set[psutil.Process] = set()
        with suppress(psutil.NoSuchProcess):
            self._members.add(psutil.Process(pid))

    def search(self) -> None:
        for member in list(self._members):
            with suppress(*_UNANSWERED):
                self._members.update(member.children(recursive=True))

    def memory(self) -> int:
        total = 0
        for member in self._members:
            with suppress(*_UNANSWERED):
                used = member.memory_info()
                # Where it is known, `private` counts what has been swapped out too.
                total += max(used.rss, getattr(used, "private", 0))
        return total

    def end(self) -> None:
        """Until they are gone, their files may not be deleted."""
        self.search()
        for member in self._members:
            with suppress(*_UNANSWERED):
                member.kill()
        deadline = time.monotonic() + _SECONDS_TO_DIE
        for member in self._members:
            with suppress(*_UNANSWERED):
                while member.is_running() and member.status() != psutil.STATUS_ZOMBIE and time.monotonic() < deadline:
                    time.sleep(0.002)


@contextmanager
def _owning(process: Popen[bytes]) -> Iterator[_Tree]:
    tree = _Tree(process.pid)
    try:
        yield tree
    finally:
        tree.end()
        with suppress(TimeoutExpired):
            process.wait(_SECONDS_TO_DIE)


def _limit_passed(
    child: Popen[bytes], tree: _Tree, drains: Sequence[_Drain], seconds: float, memory: int
) -> Ending | None:
    """Waits for it to end, or to pass one."""
    for look in count():
        before = time.monotonic()
        # A pipe tells of its end at once, and a wait with a timeout only when it next asks.
        if drains[0].is_alive():
            drains[0].join(_SECONDS_BETWEEN_LOOKS)
        else:
            with suppress(TimeoutExpired):
                child.wait(_SECONDS_BETWEEN_LOOKS)
        if child.poll() is not None:
            break
        if look < _LOOKS_BETWEEN_SEARCHES or not look % _LOOKS_BETWEEN_SEARCHES:
            tree.search()
        if tree.memory() + sum(len(drain.taken) for drain in drains) > memory:
            return Ending.TOO_BIG
        # Some clocks run on while a laptop sleeps, and that is not the child's time.
        seconds -= min(time.monotonic() - before, _LONGEST_LOOK)
        if seconds <= 0:
            return Ending.TOO_SLOW
    return None


def _keep_watch() -> None:
    """Its input ends when its parent does. A parent that outlives the child kills the sentinel instead."""
    if pid := sys.stdin.readline():
        tree = _Tree(int(pid))
        sys.stdin.read()
        tree.end()


if __name__ == "__main__":
    _keep_watch()
