import pytest
from django.db import transaction

from carnaval.core.db.bulk import analyse
from tests.support import sql


@pytest.fixture
def table(transactional_db):
    sql("CREATE TABLE filas (n integer, prosa text, titulo text) WITH (autovacuum_enabled = off)")
    sql("CREATE INDEX ON filas (lower(titulo))")
    yield
    sql("DROP TABLE filas")


def add(rows):
    sql("INSERT INTO filas SELECT n, repeat('a', 500), 'b' FROM generate_series(1, %s) n", rows)


def rows_known_after_analysing():
    analyse(["filas"])
    return sql("SELECT reltuples FROM pg_class WHERE relname = 'filas'")[0][0]


def test_a_table_is_analysed_once_it_has_grown_by_half(table):
    known = []
    for rows in (100, 900, 300, 300):
        add(rows)
        known.append(rows_known_after_analysing())
    assert (known[0] < 100, known[1:]) == (True, [1000, 1000, 1600])
    assert sql("SELECT attname FROM pg_stats WHERE tablename = 'filas' ORDER BY 1") == [("n",), ("titulo",)]


def test_and_if_a_rollback_left_it_looking_empty(table):
    with transaction.atomic():
        add(3000)
        transaction.set_rollback(True)
    sql("ANALYZE filas")
    add(1000)
    assert rows_known_after_analysing() == 1000
