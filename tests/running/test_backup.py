import shutil
from contextlib import closing

import psycopg
import pytest

from tests.respaldo.zips import BEFORE_FILES, DEMO, altered, lost, manifest, members
from tests.running.archive import Archive

# A later release may work these out differently.
DERIVED = ("consulta_entrada", "consulta_palabra", "intercambio_cosecha")
GO_ON = """
from archivo.models import Tema
from carnaval.core.integrity.verification import verify
from django.contrib.auth import authenticate
from django.test import Client
Tema.objects.create(nombre="Nuevo")
found = Client(SERVER_NAME="localhost").get("/api/v1/buscar/?q=cola").json()["count"]
print(verify(), found > 0, authenticate(username="admin", password="inventada"))
"""
FOLLOW = """
from django.test import Client
answer = Client(SERVER_NAME="localhost").get({!r}).json()
print(answer.get("next") or answer["errors"][0]["code"], end="")
"""


def test_the_released_backup_moves_whole_from_the_embedded_server_to_15_and_back(new_archive, postgres_15, tmp_path):
    server = postgres_15()
    server.sql("CREATE TABLE de_otro_programa AS SELECT 7")
    first, second, third = (tmp_path / f"{number}.zip" for number in range(3))
    new_archive.run("restore", DEMO)
    new_archive.run("backup", first)
    assert lost(DEMO, first, DERIVED) == []

    with closing(Archive(tmp_path / "otro")) as external:
        external.env["DATABASE_URL"] = server.url
        external.run("restore", first)
        assert external.run("shell", "-v0", "-c", GO_ON) == "[] True admin\n"
        server.sql("CREATE TABLE archivo_tema_copia (id serial); INSERT INTO archivo_tema_copia DEFAULT VALUES")
        external.run("backup", second)
        cursor = external.run("shell", "-v0", "-c", FOLLOW.format("/api/v1/cambios/"))
        external.run("restore", second, "--replace")
        assert external.run("shell", "-v0", "-c", FOLLOW.format(cursor)).endswith("cursor-caducado")
        external.run("backup", second)
        assert not (external.home / "postgres").exists()
        assert (len(lost(second, first, DERIVED)), lost(first, second)) == (3, [])
        with pytest.raises(psycopg.errors.CheckViolation, match="participacion-mismo-anio"):
            server.sql("UPDATE eventos_evento SET anio = 2001 WHERE id = 2")

        # Its checksums are right, so it fails only once the tables have been dropped.
        faulty = altered(tmp_path / "mala.zip", {"tablas/obras_letra.tsv": b"x\n"})
        assert "no admite la copia" in external.run("restore", faulty, "--replace", status=1)
        assert server.sql("SELECT count(*) FROM archivo_tema, de_otro_programa WHERE nombre = 'Nuevo'") == 1
        with psycopg.connect(server.url, application_name="carnaval"):
            assert "en uso" in external.run("restore", DEMO, "--replace", status=1)
        server.sql("INSERT INTO django_migrations (app, name, applied) VALUES ('obras', '9999_futura', now())")
        for command in (["verify"], ["restore", DEMO, "--replace"]):
            assert "versión más reciente" in external.run(*command, status=1)

    assert "--replace" in new_archive.run("restore", second, status=1)
    shutil.rmtree(new_archive.home / "ficheros/copias")
    assert "antes-de-restaurar" in new_archive.run("restore", second, "--replace")
    new_archive.run("backup", third)
    assert (lost(second, third), lost(third, second)) == ([], [])
    later = manifest(third)["sequences"]
    assert [name for name, value in manifest(second)["sequences"].items() if later[name] < value] == []
    [kept] = new_archive.home.glob("respaldos/*")
    assert members(kept)["tablas/archivo_tema.tsv"] == members(first)["tablas/archivo_tema.tsv"]


def test_an_older_backup_is_migrated_and_any_migration_is_backed_up_first(new_archive):
    new_archive.run("restore", BEFORE_FILES)
    assert new_archive.run("shell", "-v0", "-c", GO_ON) == "[] True admin\n"
    assert not (new_archive.home / "respaldos").exists()
    new_archive.run("migrate", "respaldo", "zero")
    [kept] = new_archive.home.glob("respaldos/*-antes-de-actualizar.zip")
    assert lost(BEFORE_FILES, kept) == []
    assert ["respaldo", "0001_initial"] in manifest(kept)["migrations"]
