"""The wheel, installed apart from the checkout, with only what it declares."""

import os
import shutil
import subprocess
import sys
from contextlib import closing
from importlib.metadata import Distribution, distribution
from importlib.util import cache_from_source
from pathlib import Path
from zipfile import ZipFile

import pytest
from packaging.requirements import Requirement

from tests.running.archive import COUNT_THEMES, ROOT, Archive, free_port, wait_until
from tests.support import effort


def needed(requirements, extras=("",)):
    for need in map(Requirement, requirements or ()):
        if not need.marker or any(need.marker.evaluate({"extra": extra}) for extra in extras):
            yield need.name
            yield from needed(distribution(need.name).requires, ("", *need.extras))


def share_dependencies(packages):
    """Those that the tests have installed and compiled already. Pip would take a minute to fetch them again."""
    [own] = Distribution.discover(name="carnaval", path=[str(packages)])
    sources = {Path(file): file.locate() for name in set(needed(own.requires)) for file in distribution(name).files}
    # Not every installer lists what is compiled.
    sources |= {
        Path(cache_from_source(file)): Path(cache_from_source(sources[file]))
        for file in sources
        if file.suffix == ".py"
    }
    for file, source in sources.items():
        if ".." not in file.parts and source.exists():
            (packages / file).parent.mkdir(parents=True, exist_ok=True)
            try:
                os.link(source, packages / file)
            except OSError:
                shutil.copy2(source, packages / file)


def install(wheel, python, venv):
    quiet = {"check": True, "stdout": subprocess.DEVNULL, "umask": 0o022}
    subprocess.run([python, "-m", "venv", "--without-pip", venv], **quiet)
    packages = venv / "lib/python{}.{}/site-packages".format(*sys.version_info)
    is_shared = packages.exists() and effort(True, False)
    pip = [sys.executable, "-m", "pip", "--python", venv / "bin/python", "install", wheel]
    subprocess.run(pip + ["--no-deps", "--no-index"] * is_shared, **quiet)
    if is_shared:
        share_dependencies(packages)


def test_a_wheel_serves_the_demo_to_a_normal_user(open_folder, normal_user, template):
    # Root's own Python may be in a folder that no one else can read.
    python = "/usr/bin/python3" if normal_user else sys.executable
    if (
        not Path(python).exists()
        or subprocess.run([python, "-c", "import venv, tomllib"], capture_output=True).returncode
    ):
        pytest.skip("Needs a Python 3.11 with venv in /usr/bin.")
    quiet = {"check": True, "stdout": subprocess.DEVNULL, "cwd": open_folder, "umask": 0o022}
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", open_folder, ROOT], **quiet)
    assert "carnaval/locale/en/LC_MESSAGES/django.mo" in ZipFile(*open_folder.glob("*.whl")).namelist()
    install(*open_folder.glob("*.whl"), python, open_folder / "venv")
    # The user's own archive. The demo's is made from nothing.
    shutil.copytree(template, open_folder / "home/mi archivo")
    for path in (open_folder / "home", *(open_folder / "home").rglob("*")) if normal_user else ():
        os.chown(path, normal_user["user"], normal_user["group"])

    with closing(
        Archive(open_folder / "home/mi archivo", [open_folder / "venv/bin/carnaval"], cwd="/", **normal_user)
    ) as archive:
        archive.env["HOME"] = str(open_folder / "home")
        server = archive.serve("--demo", DATABASE_URL=f"postgresql://nadie@127.0.0.1:{free_port()}/real")
        assert archive.request("/api/v1/agrupaciones-anio/")["count"] == 9
        assert "inventadas" in archive.request("/admin/login/")
        assert "Search the whole archive" in archive.request("/", headers={"Accept-Language": "en"})
        assert "panel" in archive.request("/static/carnaval/admin.css")
        assert archive.run(*COUNT_THEMES) == "0\n"
        server.terminate()
        server.communicate(timeout=60)
        wait_until(lambda: not archive.postgres(), seconds=5)
