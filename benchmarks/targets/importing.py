"""Importing lyrics, beside the released code and beside raw COPY of the rows that the import wrote."""

import shutil
from statistics import median

from benchmarks import archives
from benchmarks.serving import TODAY, Results, row, step
from benchmarks.targets.contenders import Contenders, at_least

_LYRICS, _TURNS = 5000, 5


def lyrics(contenders: Contenders) -> Results:
    contenders.stop_servers()
    with_groups = {code: contenders.new_folder() for code in (contenders.released_code, TODAY)}
    for code, folder in with_groups.items():
        archives.write(folder, _LYRICS)
        step("groups", folder, code)
    turns = []
    for _turn in range(_TURNS):
        copies = {code: contenders.new_folder(folder) for code, folder in with_groups.items()}
        measured = [step("lyrics", folder, code) for code, folder in copies.items()]
        # The import's rows stay in the folder as files, and go into an archive that has only the groups.
        step("copy_out", folder := copies[TODAY])
        shutil.rmtree(folder / "datos")
        shutil.copytree(with_groups[TODAY] / "datos", folder / "datos")
        measured.append(step("copy_in", folder))
        assert all(each["rows"] == _LYRICS for each in measured), measured
        turns.append([_LYRICS / each["seconds"] for each in measured])
    released, today, copy = rates = [median(each) for each in zip(*turns, strict=True)]
    row(f"Importing {_LYRICS:,} lyrics", ["released", "today", "COPY"])
    row("Rows a second", rates)
    against_copy = ("Importing, times the time of COPY (aiming at 8)", copy / today, True)
    return [*at_least(1.5, "Importing, over released", today / released), against_copy]
