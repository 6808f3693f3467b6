"""What a job costs at one size and at ten times it: `python -m benchmarks.growth [--scale 0.1] [SHAPE ...]`.

The cost is the CPU time of this process and of its database connection, which other programs do not disturb much.
"""

import csv
import os
import tempfile
import time
from argparse import ArgumentParser
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from io import StringIO
from pathlib import Path

import django
import psutil
from django.apps import apps
from django.core.management import call_command
from django.db import connection
from django.test import Client

from benchmarks.imports import report

Sheet = list[dict[str, object]]

# Ten would be exactly linear.
_MOST_GROWTH = 15
_GROUP = {"anio": 1990, "modalidad": "Coro", "categoria": "Adultos"}


def _unit(code: str, parent: str = "", level: str = "unidad_documental_compuesta", **more: object) -> dict[str, object]:
    own = {"titulo": f"Unidad {code}", "fechas": 1950, "nivel_descripcion": level if parent else "fondo"}
    return {"codigo_referencia": code, **own, "padre": parent, **more}


def members(size: int) -> list[Sheet]:
    people: Sheet = [
        {"agrupacion": "El coro", "anio": 1990, "persona": f"Gil{n} Paz, Ana", "voz": "tenor"} for n in range(size)
    ]
    return [[{"nombre": "El coro", **_GROUP}], people]


def links(size: int) -> list[Sheet]:
    listed = {"descriptores": "Término {}", "entidades_tratadas": "Gil{} Paz, Ana", "otros_identificadores": "N{}"}
    return [[_unit("F", **{name: "; ".join(map(text.format, range(size))) for name, text in listed.items()})]]


def children(size: int) -> list[Sheet]:
    items = ({**_unit(str(n), "F", "unidad_documental_simple"), "codigo_referencia": ""} for n in range(size))
    return [[_unit("F"), *items]]


def depth(size: int) -> list[Sheet]:
    """Ten documents at each level."""
    return [
        [_unit("N0.0"), *(_unit(f"N{level}.{n}", f"N{level - 1}.0") for level in range(1, size) for n in range(10))]
    ]


def text(size: int) -> list[Sheet]:
    words = " ".join(f"copla{n}" for n in range(size))[:size]
    return [[_unit("F", notas=words), *(_unit(f"F{n}", "F", notas=words) for n in range(9))]]


def entries(size: int) -> list[Sheet]:
    contest: Sheet = [{"nombre": "COAC", "anio": 1990, "tipo_evento": "concurso", "localidad": "Cádiz"}]
    contest[0].update(provincia="Cádiz", categoria="Adultos")
    return [contest, [{"nombre": f"Coro {n}", **_GROUP, "concurso": "COAC", "puesto": n + 1} for n in range(size)]]


def lyrics(size: int) -> list[Sheet]:
    own = {"agrupacion": "El coro", "anio": 1990, "genero_letra": "Cuplé"}
    return [[{"nombre": "El coro", **_GROUP}], [{**own, "titulo": f"Copla {n}"} for n in range(size)]]


def recordings(size: int) -> list[Sheet]:
    """Of one contest, and all with one title."""
    own = {"evento": "COAC", "anio": 1990, "titulo": "Final", "tipo_documento": "video", "tipo_soporte": "vhs"}
    return [entries(0)[0], [{**own, "ubicacion": f"Caja {n}"} for n in range(size)]]


def files(size: int) -> list[Sheet]:
    named = (f"{n}.jpg [sha256 {size:032x}{n:032x} 1000 image/jpeg]" for n in range(size))
    return [[_unit("F"), _unit("L", "F")], [{"documento": "L", "fichero": name} for name in named]]


@dataclass(frozen=True)
class Shape:
    sheets: Callable[[int], list[Sheet]]
    size: int
    # The record that grows, its route in the API, and a text of its own to change.
    model: str = "archivo.Documento"
    route: str = "documentos"
    field: str = "valoracion"
    end: str = "pk"
    # With natural keys, which cost several queries each.
    is_dumped: bool = False


_YEAR = ("entidades.AgrupacionAnio", "agrupaciones-anio", "observaciones")
SHAPES = {
    "members": Shape(members, 500, *_YEAR),
    "links": Shape(links, 50, is_dumped=True),
    "children": Shape(children, 1000),
    "depth": Shape(depth, 5, end="-pk", is_dumped=True),
    "text": Shape(text, 10_000),
    "entries": Shape(entries, 200, "eventos.Concurso", "concursos", "descripcion"),
    "recordings": Shape(recordings, 500, "eventos.Concurso", "concursos", "descripcion"),
    "files": Shape(files, 200, end="-pk"),
    "lyrics": Shape(lyrics, 100, *_YEAR),
}


def _jobs(shape: Shape, size: int, folder: Path, client: Client) -> Iterator[str]:
    """Does each in turn, and then gives its name. The archive ends as empty as it began."""
    # They need the models.
    from carnaval.core.actions import save_record
    from intercambio.importing.pipeline import import_files
    from intercambio.importing.undo import undo_import

    def load(*paths: Path) -> int:
        loaded = import_files(paths)
        assert loaded.id and not loaded.errors, loaded.errors[:3]
        return loaded.id

    paths = [_write(folder / f"{folder.name}-{number}.csv", rows) for number, rows in enumerate(shape.sheets(size))]
    yield ""
    first = load(*paths)
    yield "import"
    load(*paths)
    yield "import again"
    for form in ("xlsx", "ead", "marcxml", "dc"):
        call_command("export_data", format=form, private=True, output=folder / f"all.{form}", stderr=StringIO())
        yield f"export {form}"
    load(folder / "all.xlsx")
    yield "xlsx back"
    record = apps.get_model(shape.model)._default_manager.order_by(shape.end)[0]
    for value in ("Una nota", ""):
        save_record(record, {shape.field: value})
    yield "save"
    read = client.get(url := f"/api/v1/{shape.route}/{record.pk}/")
    assert read.status_code == 200, read.content
    yield "API, read"
    assert client.put(url, read.json(), "application/json").status_code == 200
    yield "API, write"
    if shape.is_dumped:
        keys = {"natural_foreign": True, "natural_primary": True}
        call_command("dumpdata", output=folder / "all.json", **keys)
        yield "dumpdata"
    undo_import(first)
    yield "undo"
    if shape.is_dumped:
        call_command("loaddata", folder / "all.json", verbosity=0, stderr=StringIO())
        yield "loaddata"
        undo_import(apps.get_model("intercambio.Importacion")._default_manager.latest("pk").pk)


def _write(path: Path, rows: Sheet) -> Path:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return path


def _cpu_seconds() -> float:
    connection.ensure_connection()
    return time.process_time() + sum(psutil.Process(connection.connection.info.backend_pid).cpu_times()[:2])


def costs(shape: Shape, size: int, folder: Path, client: Client) -> dict[str, float]:
    found, start = {}, _cpu_seconds()
    for job in _jobs(shape, size, Path(tempfile.mkdtemp(dir=folder)), client):
        found[job], start = _cpu_seconds() - start, _cpu_seconds()
    del found[""]
    return found


def _sign_in() -> Client:
    from carnaval.acceso.models import Token

    user = apps.get_model("auth.User")._default_manager.create(username="admin", is_superuser=True)
    return Client(SERVER_NAME="localhost", HTTP_AUTHORIZATION=f"Bearer {Token.issue(user)}")


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("shapes", nargs="*", metavar="SHAPE", help=", ".join(SHAPES))
    parser.add_argument("--scale", type=float, default=1, help="Multiplies every size. Some are at their limit.")
    options, results = parser.parse_args(), []
    with tempfile.TemporaryDirectory(prefix="carnaval-bench-", ignore_cleanup_errors=True) as folder:
        os.environ.update(CARNAVAL_HOME=f"{folder}/home", DATABASE_URL="", DJANGO_SETTINGS_MODULE="carnaval.settings")
        os.environ["CARNAVAL_CACHE"] = "false"
        django.setup()
        call_command("migrate", verbosity=0)
        client = _sign_in()
        for name in options.shapes or SHAPES:
            size = max(int(SHAPES[name].size * options.scale), 1)
            # The first run only warms up.
            _warm, few, many = (costs(SHAPES[name], each, Path(folder), client) for each in (2, size, 10 * size))
            for job in few:
                print(f"{name:11}{job:15}{size:>7,}: {few[job]:6.2f} s {10 * size:>8,}: {many[job]:6.2f} s", flush=True)
            worst = max(few, key=lambda job: many[job] / few[job])
            ratio = many[worst] / few[worst]
            results.append((f"{name}, {worst} (under {_MOST_GROWTH})", ratio, ratio < _MOST_GROWTH))
    report(results)


if __name__ == "__main__":
    main()
