"""The guide's example: compiled with the types of the committed schema, and run against a real server."""

import os
import re
import shutil
import subprocess

import pytest

from tests.running.archive import ROOT

EXAMPLE = ROOT / "examples/typescript"


def npm(script, **env):
    command = [shutil.which("npm"), "run", "--silent", script]
    done = subprocess.run(command, cwd=EXAMPLE, env={**os.environ, **env}, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.skipif(
    not (shutil.which("npm") and (EXAMPLE / "node_modules").exists()),
    reason="Needs Node.js, and `npm ci` in examples/typescript.",
)
def test_the_example_compiles_and_runs(demo_server, demo_token):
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
