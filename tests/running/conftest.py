import os
import shutil
import tempfile
from pathlib import Path

import pytest

from tests.running.archive import Archive


@pytest.fixture
def archive(tmp_path):
    # Far longer than a socket's path may be.
    found = Archive(tmp_path / "Archivo del Carnaval de Cádiz $HOME 'ñ'" / ("carpeta larga " * 10).strip())
    yield found
    found.close()


@pytest.fixture
def open_folder():
    """A folder that users other than root can reach."""
    folder = Path(tempfile.mkdtemp(prefix="carnaval-open-")).resolve()
    folder.chmod(0o755)
    yield folder
    shutil.rmtree(folder)


@pytest.fixture
def normal_user():
    """The `subprocess` options that run a program as someone other than root."""
    return {"user": 65534, "group": 65534, "extra_groups": []} if os.geteuid() == 0 else {}
