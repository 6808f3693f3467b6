import pytest

from archivo.models import Documento
from benchmarks import archives
from carnaval.core.db import parallel
from carnaval.core.rules import Refusal, change
from consulta.index import functions as index
from intercambio.importing.pipeline import import_files
from tests.support import sql

DERIVED = """SELECT e::text FROM consulta_entrada e
    UNION ALL SELECT (id, huella, fondo, tipo)::text FROM intercambio_cosecha ORDER BY 1"""


@pytest.mark.parametrize("size", [0, 5, 12, 1001])
def test_the_slices_hold_each_id_once(db, size):
    query = parallel.sliced("SELECT unnest({ids})", f"(ARRAY(SELECT generate_series(1, {size})))")
    assert sorted(sql(query)) == [(each,) for each in range(1, size + 1)]


def test_the_planner_offers_slices_to_workers(db):
    query = parallel.sliced("SELECT * FROM carnaval_search_hashes_slice({ids})", "(ARRAY[1::bigint])")
    assert "Parallel Append" in str(sql(f"EXPLAIN {query}"))


def test_a_large_write_ends_the_same_with_workers_and_without(db, tmp_path):
    count = parallel.FEWEST_TO_SHARE + 50
    import_files(archives.write(tmp_path, count))
    sql("SET CONSTRAINTS ALL IMMEDIATE; SET CONSTRAINTS ALL DEFERRED")
    shared = sql(DERIVED)
    assert sql("SELECT count(*) FROM consulta_entrada WHERE tipo = 7") == [(count,)]
    assert sql("SELECT count(huella) FROM intercambio_cosecha") == [(Documento.objects.count(),)]

    sql("DELETE FROM consulta_entrada; DELETE FROM intercambio_cosecha; SET LOCAL max_parallel_workers = 0")
    index.rebuild()
    assert sql(DERIVED) == shared

    sql("RESET max_parallel_workers")
    with pytest.raises(Refusal) as refused, change():
        sql("INSERT INTO carnaval_pending SELECT 'bulk', ARRAY(SELECT generate_series(1, 100000))")
        sql("""UPDATE archivo_documento SET nivel_descripcion = 'unidad_documental_compuesta', codigo_referencia = 'X'
            WHERE id = (SELECT max(documento_id) FROM obras_letra)""")
    assert [each.code for each in refused.value.violations] == ["codigo-signatura", "documento-nivel"]
