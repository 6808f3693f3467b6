from benchmarks import archives
from consulta.index import functions as index
from intercambio.importing.pipeline import import_files
from tests.support import sql


def test_indexing_a_load_is_linear_when_the_statistics_know_nothing_of_it(db, tmp_path):
    groups, lyrics = archives.write(tmp_path, 600)
    import_files([groups])
    index.refresh()
    # What autovacuum finds in the middle of a first load: many pages, and next to no rows that it may see.
    sql("ANALYZE consulta_entrada")
    sql("UPDATE pg_class SET relpages = 100000 WHERE relname = 'consulta_entrada'")
    import_files([lyrics])
    read = "SELECT pg_stat_get_xact_tuples_returned('consulta_entrada_pkey'::regclass)"
    [(before,)] = sql(read)
    index.refresh()
    assert sql(read)[0][0] - before < 10 * 600
