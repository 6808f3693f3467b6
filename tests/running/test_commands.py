import shutil
import signal
from contextlib import closing
from http.client import HTTPConnection

import psutil
import psycopg
import pytest

from tests.running.archive import COUNT_THEMES, ROOT, Archive, free_port, wait_until


def test_commands_at_once_share_one_new_database_and_leave_nothing_running(new_archive):
    new_archive.home.parent.mkdir(mode=0o700)
    commands = [new_archive.start(*COUNT_THEMES) for _ in range(3)]
    assert [command.communicate(timeout=180)[0] for command in commands] == ["0\n"] * 3
    wait_until(lambda: not new_archive.postgres(), seconds=5)
    assert [folder.stat().st_mode & 0o777 for folder in (new_archive.home.parent, new_archive.home)] == [0o700, 0o700]


def test_serve(archive):
    server = archive.serve()
    assert len(archive.password) >= 16
    assert len(psutil.Process(server.pid).children()) >= 2
    assert "{" in archive.request("/static/admin/css/base.css")
    token = archive.run("token", "admin").removesuffix("\n")
    archive.request("/api/v1/temas/", {"nombre": "Mar"}, token)
    assert "ya lo usa otro programa" in archive.run("serve", "--port", str(archive.port), status=1)

    with pytest.raises(psycopg.OperationalError, match="password"):
        archive.sql(password="wrong")
    archive.request("/admin/login/")
    assert (archive.home / "secret-key").stat().st_mode & 0o077 == 0

    server.send_signal(signal.SIGINT)
    assert "Traceback" not in server.communicate(timeout=60)[1]
    assert server.returncode == 0
    wait_until(lambda: not archive.postgres(), seconds=5)
    archive.serve()
    assert "Contraseña" not in archive.greeting
    assert archive.request("/api/v1/temas/")["count"] == 1


def test_a_copied_folder_is_an_archive_of_its_own(archive, tmp_path):
    archive.serve()
    with closing(Archive(tmp_path / "copia")) as copy:
        shutil.copytree(archive.home, copy.home)
        # Like a folder of the first release whose password is lost.
        for name in ("postgres-password", "postgres/data/carnaval-password"):
            (copy.home / name).unlink()
        (sheet := tmp_path / "temas.csv").write_text("tema\nMar\n")
        copy.run("import_data", sheet)
        assert copy.run(*COUNT_THEMES) == "1\n"
    assert archive.request("/api/v1/temas/")["count"] == 0


@pytest.mark.parametrize(
    ("arguments", "env", "status", "message"),
    [
        (["sirve"], {}, 2, "No existe la orden"),
        (["serve", "--port", "99999"], {}, 2, "puerto"),
        (["import_data"], {}, 2, "FILE"),
        (["token", "a"], {"DATABASE_URL": "sqlite:///a"}, 1, "postgresql://"),
        (["token", "a"], {"DATABASE_URL": f"postgresql://a@127.0.0.1:{free_port()}/a"}, 1, "no responde"),
        (["token", "a"], {"DATABASE_REPLICA_URL": "postgresql://a@127.0.0.1/a"}, 1, "también DATABASE_URL"),
        (["restore", str(ROOT / "README.md")], {}, 1, "no es un ZIP"),
        (["token", "a"], {"CARNAVAL_PUBLIC": "quizá"}, 1, "true o false"),
        (["token", "a"], {"CARNAVAL_LOGINS_PER_MINUTE": "-1"}, 1, "número entero"),
        (["token", "a"], {"CARNAVAL_CORS_ORIGINS": "example.org"}, 1, "https://example.org"),
        (["token", "a"], {"CARNAVAL_HOME": str(ROOT / "README.md" / "x")}, 1, "carpeta de datos"),
    ],
)
def test_wrong_usage_is_explained_and_creates_nothing(new_archive, arguments, env, status, message):
    assert message in new_archive.run(*arguments, status=status, **env)
    assert not new_archive.home.exists()


def test_output_is_utf8_in_any_locale(archive):
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert "Anónimo" in archive.run("dumpdata", **ascii_only)


def test_behind_https(archive):
    behind = {"CARNAVAL_HTTPS": "true", "CARNAVAL_CORS_ORIGINS": "https://example.org/"}
    assert "no issues (0 silenced)" in archive.run("check", "--deploy", "--fail-level", "WARNING", **behind)
    assert "W008" in archive.run("check", "--deploy", "--fail-level", "WARNING", status=1)
    archive.serve(**behind)
    with closing(HTTPConnection("127.0.0.1", archive.port)) as proxy:
        proxy.request("GET", "/api/v1/temas/", headers={"X-Forwarded-Proto": "https", "Origin": "https://example.org"})
        response = proxy.getresponse()
    assert (response.status, response.headers["Access-Control-Allow-Origin"]) == (200, "https://example.org")
    assert "max-age" in response.headers["Strict-Transport-Security"]
