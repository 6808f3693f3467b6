import os
import shutil
import tempfile
from contextlib import closing
from pathlib import Path

import pytest
from fasteners import InterProcessLock

from tests.running.archive import COUNT_THEMES, Archive
from tests.running.external import PROGRAMS, Postgres
from tests.support import effort


@pytest.fixture(scope="session")
def template(tmp_path_factory):
    """A new data folder, made once by the real command for every process of the run to copy."""
    own = tmp_path_factory.getbasetemp()
    shared = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own
    with InterProcessLock(shared / "plantilla.lock"):
        if not (folder := shared / "plantilla").exists():
            with closing(Archive(own / "borrador")) as draft:
                assert draft.run(*COUNT_THEMES) == "0\n"
            # No test cuts the power.
            (draft.home / "postgres/data/postgresql.auto.conf").write_text(f"fsync = {effort('off', 'on')}\n")
            draft.home.rename(folder)
    return folder


@pytest.fixture
def new_archive(tmp_path):
    """Its data folder does not exist yet."""
    # Far longer than a socket's path may be.
    home = tmp_path / "Archivo del Carnaval de Cádiz $HOME 'ñ'" / ("carpeta larga " * 10).strip()
    with closing(Archive(home)) as found:
        yield found
    shutil.rmtree(home, ignore_errors=True)


@pytest.fixture
def archive(new_archive, template):
    """Empty, and with its database ready."""
    shutil.copytree(template, new_archive.home)
    return new_archive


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


@pytest.fixture
def postgres_15(open_folder, normal_user):
    """Starts a new server, or a streaming replica of another."""
    if not (PROGRAMS / "initdb").exists():
        pytest.skip("Needs Debian's postgresql-15.")
    if normal_user:
        os.chown(open_folder, normal_user["user"], normal_user["group"])
    started = []

    def start(primary=None):
        started.append(server := Postgres(open_folder / str(len(started)), normal_user))
        if primary:
            server.run("pg_basebackup", "-d", primary.url, "--write-recovery-conf", "--checkpoint=fast", "--no-sync")
        else:
            server.run("initdb", "--username=archivo", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync")
        server.start()
        return server

    yield start
    for server in started:
        server.stop()


@pytest.fixture(scope="package")
def demo_server(tmp_path_factory, template):
    """Shared by the tests of browsers and other clients, so each keeps to records of its own."""
    with closing(Archive(tmp_path_factory.mktemp("archivo"))) as archive:
        shutil.copytree(template, archive.home / "demo")
        archive.serve("--demo")
        yield archive


@pytest.fixture(scope="package")
def demo_token(demo_server):
    # The demo has a data folder of its own.
    return demo_server.run("token", "admin", CARNAVAL_HOME=str(demo_server.home / "demo")).strip()
