"""Typed clients against a real server: Python's, from the released schema too, and the guide's in TypeScript."""

import json
import os
import re
import shutil
import subprocess
import sys
from importlib import import_module

import pytest

from tests.running.archive import ROOT
from tests.support import released_schema
from tools import schema

EXAMPLE = ROOT / "examples/typescript"
ROUTES = ("agrupaciones", "agrupaciones-anio", "obras", "letras")


def only_what_is_used(whole):
    """All of it would take several times as long to generate."""
    wanted = [f"/api/v1/{route}/{rest}" for route in ROUTES for rest in ("", "{id}/")]
    paths = {
        path: {m: whole["paths"][path][m] for m in ("get", "post") if m in whole["paths"][path]} for path in wanted
    }
    used, pending = {}, [paths, whole["components"].get("responses")]
    while pending:
        for name in re.findall(r'"#/components/schemas/(\w+)"', json.dumps(pending.pop())):
            if name not in used:
                used[name] = whole["components"]["schemas"][name]
                pending.append(used[name])
    return {**whole, "paths": paths, "components": {**whole["components"], "schemas": used}}


@pytest.fixture
def generated(read_schema, tmp_path, monkeypatch):
    (tmp_path / "openapi.json").write_text(json.dumps(only_what_is_used(read_schema())))
    (tmp_path / "config.json").write_text(json.dumps({"post_hooks": []}))
    options = ["--path=openapi.json", "--config=config.json", "--meta=none", "--fail-on-warning"]
    subprocess.run([sys.executable, "-m", "openapi_python_client", "generate", *options], cwd=tmp_path, check=True)
    monkeypatch.syspath_prepend(tmp_path)
    yield import_module("carnaval_client")
    for name in [name for name in sys.modules if name.startswith("carnaval_client")]:
        del sys.modules[name]


@pytest.mark.parametrize(
    ("read_schema", "name"),
    [(released_schema, "Los tipógrafos"), (schema.read, "Los cajistas")],
    ids=["released", "committed"],
)
def test_a_group_a_work_and_a_lyric(generated, demo_server, demo_token, name):
    from carnaval_client import models
    from carnaval_client.api.agrupaciones import agrupaciones_create
    from carnaval_client.api.agrupaciones_anio import agrupaciones_anio_create, agrupaciones_anio_retrieve
    from carnaval_client.api.letras import letras_create, letras_list, letras_retrieve
    from carnaval_client.api.obras import obras_create, obras_retrieve

    verses = "Letra a letra,\nsin erratas"
    options = {"raise_on_unexpected_status": True, "httpx_args": {"trust_env": False}}
    with generated.AuthenticatedClient(demo_server.url, demo_token, **options) as client:

        def create(operation, body):
            answer = operation.sync_detailed(client=client, body=body)
            assert answer.status_code == 201, answer.content
            return answer.parsed

        group = create(agrupaciones_create, models.AgrupacionRequest(alias=name, localidad="Cádiz", provincia="Cádiz"))
        season = models.AgrupacionAnioRequest(
            agrupacion=group.id, nombre=name, anio=1931, modalidad="chirigota", categoria=models.CategoriaEnum.ADULTOS
        )
        year = create(agrupaciones_anio_create, season)
        work = create(obras_create, models.ObraRequest(models.TipoObraEnum.LITERARIA, agrupacion_anio=year.id))
        words = models.LetraRequest(
            obra=work.id, autor=1, genero_letra=models.GeneroLetraEnum.PASODOBLE, transcripcion=verses
        )
        lyric = create(letras_create, words)

        assert agrupaciones_anio_retrieve.sync(year.id, client=client) == year
        assert (year.nombre, year.anio, year.agrupacion.id) == (name, 1931, group.id)
        assert obras_retrieve.sync(work.id, client=client).agrupacion_anio.id == year.id
        assert letras_retrieve.sync(lyric.id, client=client) == lyric
        assert (lyric.transcripcion, lyric.obra.id, lyric.autor.etiqueta) == (verses, work.id, "Anónimo")
        genre = models.LetrasListGeneroLetra.PASODOBLE
        assert letras_list.sync(client=client, obra=work.id, genero_letra=genre).results == [lyric]
        assert letras_retrieve.sync(str(lyric.id), client=client, expand="obra").obra["tipo_obra"] == "literaria"
        assert [each.transcripcion for each in create(letras_create, [words, words])] == [verses, verses]
        refusal = agrupaciones_anio_create.sync(client=client, body=season)
        assert {error.code for error in refusal.errors} == {"agrupacion-nombre-unico"}


def npm(script, **env):
    command = [shutil.which("npm"), "run", "--silent", script]
    done = subprocess.run(command, cwd=EXAMPLE, env={**os.environ, **env}, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.skipif(
    not (shutil.which("npm") and (EXAMPLE / "node_modules").exists()),
    reason="Needs Node.js, and `npm ci` in examples/typescript.",
)
def test_the_typescript_example_compiles_and_runs(demo_server, demo_token):
    npm("build")
    assert npm("start", CARNAVAL_URL=demo_server.url, CARNAVAL_TOKEN=demo_token).splitlines() == [
        "Los últimos de la cola del churro (Cádiz): Nicomedes Poniente Erizo",
        "200 Donados por la familia.",
        "412 Someone changed it first.",
        "copla.txt text/plain",
        "anio-en-rango anio",
        "204",
    ]


def test_the_example_does_not_silence_the_compiler():
    code = re.sub(r'"[^"\n]*"|// [^@\n]*', "", (EXAMPLE / "example.ts").read_text(encoding="utf-8"))
    assert re.findall(r"\bas\b|\bany\b|[\w)\]]!|@ts-", code) == []
