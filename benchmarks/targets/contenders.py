"""The released code and today's, each with a copy of one archive. Nothing is built or started until it is needed."""

import shutil
import subprocess
import tempfile
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path

from benchmarks.serving import TODAY, Ids, Results, Server, build, row, serving, step

RELEASED = "aecc26a"
_DOCUMENTS = 10_000


class Contenders:
    def __init__(self, commit: str, kept: Path, scratch: Path) -> None:
        self._commit, self.kept, self._scratch = commit, kept, scratch
        self.running = ExitStack()
        kept.mkdir(parents=True, exist_ok=True)

    def close(self) -> None:
        self.running.close()

    def stop_servers(self) -> None:
        self.running.close()
        for name in ("released", "cached", "uncached"):
            vars(self).pop(name, None)

    def new_folder(self, like: Path | None = None) -> Path:
        folder = Path(tempfile.mkdtemp(dir=self._scratch))
        return shutil.copytree(like, folder, dirs_exist_ok=True) if like else folder

    @cached_property
    def released_code(self) -> Path:
        if not (code := self.kept / self._commit / "code").exists():
            packed = self._scratch / "released.zip"
            subprocess.run(["git", "archive", "--output", packed, self._commit], cwd=TODAY, check=True)
            shutil.unpack_archive(packed, code)
        return code

    @cached_property
    def released_archive(self) -> Path:
        build(original := self.released_code.parent / str(_DOCUMENTS), self.released_code)
        return self.new_folder(original)

    @cached_property
    def ids(self) -> Ids:
        return step("sign_in", self.released_archive, self.released_code)

    @cached_property
    def archive(self) -> Path:
        """The released code's, as today's migrates it. The same session and token open both."""
        assert self.ids
        step("vacuum", copy := self.new_folder(self.released_archive))
        return copy

    @cached_property
    def released(self) -> Server:
        # A data folder is copied while it is at rest.
        assert self.archive
        return self.running.enter_context(serving(self.released_archive, self.ids, self.released_code))

    @cached_property
    def cached(self) -> Server:
        return self.running.enter_context(serving(self.archive, self.ids, cache=True))

    @cached_property
    def uncached(self) -> Server:
        return self.running.enter_context(serving(self.archive, self.ids))


def at_least(target: float, label: str, ratio: float) -> Results:
    return [(f"{label} (at least {target})", ratio, ratio >= target)]


def faster(target: float, label: str, milliseconds: list[float]) -> Results:
    """From the released code's time, and today's."""
    row(label, milliseconds)
    return at_least(target, f"{label}, over released", milliseconds[0] / milliseconds[1])
