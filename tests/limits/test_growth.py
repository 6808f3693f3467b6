"""Work is counted, never timed: calls in Python, and rows compared by the database."""

import cProfile
import json
import pstats

import pytest

from archivo.hierarchy import descendants_sql
from tests.intercambio.importing.running import counts
from tests.limits.support import described, sheet
from tests.support import sql

SIMPLE = {"nivel_descripcion": "unidad_documental_simple"}


def members(name, size):
    group = {"nombre": name, "anio": 1990, "modalidad": "Coro", "categoria": "Adultos"}
    people = ({"agrupacion": name, "persona": f"{name}{n} Paz, Ana", "voz": "tenor"} for n in range(size))
    return sheet(group), sheet(*people)


def namesakes(name, size):
    rows = (described("", name, titulo="Fotografía", fechas=str(1000 + n), **SIMPLE) for n in range(size))
    return sheet(described(name)), sheet(*rows)


@pytest.mark.parametrize(("shape", "part"), [(members, "own/members.py"), (namesakes, "draft/memory.py")])
def test_a_row_costs_the_same_however_many_are_beside_it(run, shape, part):
    def calls(name, size):
        first, rows = shape(name, size)
        counts(run(first))
        with cProfile.Profile() as profile:
            assert counts(run(rows)) == [size, 0, 0]
        made = pstats.Stats(profile).stats.items()
        return sum(own[1] for (file, *_place), own in made if file.replace("\\", "/").endswith(part))

    few = calls("A", 20)
    assert 0 < calls("B", 200) < 15 * few


def test_a_trigger_walks_a_long_series_once(run):
    counts(run(sheet(described("F"), *(described(f"F{n}", "F", **SIMPLE) for n in range(300)))))
    sql("ANALYZE archivo_documento")
    sql("".join(f"SET LOCAL enable_{way} = off;" for way in ("seqscan", "hashjoin", "mergejoin", "bitmapscan")))
    [(plan,)] = sql(f"EXPLAIN (ANALYZE, FORMAT JSON) {descendants_sql('true')}")
    assert "Rows Removed by Join Filter" not in json.dumps(plan)
    assert plan[0]["Plan"]["Actual Rows"] == 301
