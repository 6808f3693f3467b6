"""Everything that differs between Windows, macOS and Linux. It needs neither Django nor its settings."""

import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import TypedDict

import psutil

# Granian has one process where it cannot share a socket among several.
HAS_SEVERAL_WEB_PROCESSES = sys.platform != "win32"

# No thread forks while this is held. A fork would inherit the pipe on which `Popen` awaits its child's start.
NO_FORK = threading.Lock()
if sys.platform != "win32":
    os.register_at_fork(before=NO_FORK.acquire, after_in_parent=NO_FORK.release, after_in_child=NO_FORK.release)


class _Detached(TypedDict, total=False):
    start_new_session: bool
    creationflags: int


def is_root() -> bool:
    return sys.platform != "win32" and os.geteuid() == 0


def is_own(path: Path) -> bool:
    """Windows gives no owner this way, and its folders under a user's profile are that user's."""
    return sys.platform == "win32" or path.stat().st_uid == os.geteuid()


def is_run_by_owner(process: psutil.Process, path: Path) -> bool:
    return sys.platform == "win32" or process.uids().real == path.stat().st_uid


def detached() -> _Detached:
    """Options for a child process that Ctrl+C in the terminal must not reach."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def cap_own_memory(limit: int) -> None:
    """Only Linux honours it, so a parent must watch its child as well."""
    if sys.platform == "linux":
        import resource

        # A lower hard limit is already in force.
        with suppress(ValueError):
            resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
