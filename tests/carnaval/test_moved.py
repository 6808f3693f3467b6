"""A script that was written for a released Carnaval still finds all that it imports."""

import subprocess
import sys
import warnings
from collections import Counter
from importlib import import_module
from pathlib import Path
from types import ModuleType

import pytest

from carnaval.moved import MOVED
from tests.running.archive import ROOT

_LINES = Path(__file__).with_name("released_names.txt").read_text().splitlines()[1:]
RELEASED = {module: names.split() for module, _, names in (line.partition(":") for line in _LINES)}
SCRIPT = """\
import intercambio.report
from intercambio import sheet
from carnaval.core.timecodes import clock
import medios.formats
print(intercambio.report.InputError.__module__, sheet.Sheet.__module__, clock(62))
"""


@pytest.fixture
def unimported():
    """Only the first import of a path warns."""
    for old in MOVED:
        module = sys.modules.get(old)
        if module and (module.__name__ != old or not hasattr(module, "__file__")):
            del sys.modules[old]


def test_every_released_name_is_at_its_released_path_and_only_the_moved_ones_warn(unimported):
    missing, warned = [], set()
    for path, names in sorted(RELEASED.items()):
        with warnings.catch_warnings(record=True) as caught:
            warnings.filterwarnings("always", ".* has moved to ", DeprecationWarning)
            module = import_module(path)
            found = {name: getattr(module, name) for name in names if hasattr(module, name)}
        missing += [f"{path}.{name}" for name in names if name not in found]
        # Only a package's `__all__` named modules. Any other would be hiding what had that name.
        hidden = [name for name, value in found.items() if isinstance(value, ModuleType)]
        missing += [f"{path}.{name}" for name in hidden if f"{path}.{name}" not in RELEASED]
        if any(str(each.message).startswith(path) for each in caught):
            warned.add(path)
    assert missing == []
    assert warned == MOVED.keys()


@pytest.mark.filterwarnings("ignore:.* has moved to :DeprecationWarning")
def test_an_old_path_gives_the_very_same_things(unimported):
    import intercambio.kinds.works
    import intercambio.pipeline
    from intercambio.kinds import KINDS, groups

    from intercambio import exporting, importing
    from intercambio.standards import ead

    assert intercambio.pipeline is importing.pipeline
    assert intercambio.pipeline.__spec__.name == "intercambio.importing.pipeline"
    assert KINDS is importing.kinds.KINDS
    assert type(KINDS["obras"]) is intercambio.kinds.works.Obras
    assert type(KINDS["agrupaciones"]) is groups.Agrupaciones
    assert (exporting.whole, exporting.write) == (exporting.selection.whole, exporting.writing.write)
    exec("from intercambio.report import *", starred := {})
    assert {"InputError", "Report"} <= starred.keys()
    for module in (ead, intercambio.kinds):
        assert not hasattr(module, "nada")
    with pytest.raises(ModuleNotFoundError):
        import_module("intercambio.kinds.nada")


def test_a_script_is_shown_each_of_its_lines_to_correct():
    done = subprocess.run(
        [sys.executable, "-c", "import tests.settings, django; django.setup()\n" + SCRIPT],
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert done.stdout == "intercambio.sheets.errors intercambio.sheets.sheet 1:02\n", done.stderr
    assert done.stderr.splitlines() == [
        "<string>:2: DeprecationWarning: intercambio.report has moved to intercambio.importing.report and "
        "intercambio.sheets.errors.",
        "<string>:3: DeprecationWarning: intercambio.sheet has moved to intercambio.sheets.sheet.",
        "<string>:4: DeprecationWarning: carnaval.core.timecodes has moved to carnaval.core.text.timecodes.",
    ]


def test_no_package_has_much_more_than_a_dozen_loose_modules():
    packages = {path.partition(".")[0] for path in RELEASED} | {"tests"}
    files = (file for package in packages for file in (ROOT / package).rglob("[!_]*.py"))
    sizes = Counter(file.parent for file in files if file.parent.name != "migrations")
    assert {folder: size for folder, size in sizes.items() if size > 13} == {}
