"""From a new data folder to the first page, and a command from its start to its end."""

import subprocess
import sys
import time
from functools import partial
from pathlib import Path

from benchmarks.serving import TODAY, Results, environment, in_turns, row, serving
from benchmarks.targets.contenders import Contenders, faster

_TARGET = 2


def starts(contenders: Contenders) -> Results:
    contenders.stop_servers()
    archives = {contenders.released_code: contenders.released_archive, TODAY: contenders.archive}

    def command(label: str, *arguments: str) -> Results:
        timed = [partial(_command, folder, code, arguments) for code, folder in archives.items()]
        return faster(_TARGET, label, in_turns(timed, 6))

    row("Milliseconds", ["released", "today"])
    results = command("carnaval --help", "--help")
    results += command("carnaval token, which starts and stops the database", "token", "admin")
    first_pages = in_turns([partial(_first_page, contenders, code) for code in archives], 6, seconds=45)
    assert contenders.released and contenders.cached
    results += command("carnaval token, beside a running server", "token", "admin")
    return results + faster(_TARGET, "A new data folder to the first page", first_pages)


def _command(folder: Path, code: Path, arguments: tuple[str, ...]) -> float:
    start = time.perf_counter()
    assert subprocess.check_output([sys.executable, "-m", "carnaval", *arguments], env=environment(folder, code))
    return time.perf_counter() - start


def _first_page(contenders: Contenders, code: Path) -> float:
    folder, start = contenders.new_folder(), time.perf_counter()
    with serving(folder, code=code, cache=True):
        return time.perf_counter() - start
