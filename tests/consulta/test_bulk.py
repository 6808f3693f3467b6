from django.db import connection
from django.test.utils import CaptureQueriesContext

from benchmarks import archives
from consulta.index import functions as index
from intercambio.importing.kinds.own.works import Pieces
from intercambio.importing.pipeline import import_files
from obras.models import Letra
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


def test_saving_one_lyric_reads_few_of_the_others(db, tmp_path):
    import_files(archives.write(tmp_path, 600))
    sql("SET CONSTRAINTS ALL IMMEDIATE; SET CONSTRAINTS ALL DEFERRED; ANALYZE obras_letra")
    read = "SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_xact_user_tables WHERE relid = 'obras_letra'::regclass"
    pk = Letra.objects.latest("pk").pk
    [(before,)] = sql(read)
    sql("UPDATE obras_letra SET titulo = 'Otra copla' WHERE id = %s", pk)
    sql("SET CONSTRAINTS ALL IMMEDIATE")
    assert sql(read)[0][0] - before < 200
    assert sql("SELECT id FROM consulta_entrada WHERE palabras @@ 'otra:A <-> copla:A'") == [(pk,)]


def test_a_load_rehearses_few_rows_and_asks_nothing_for_each(db, tmp_path, monkeypatch):
    groups, lyrics = archives.write(tmp_path, 1500)
    import_files([groups])
    loaded, load = [], Pieces.load
    monkeypatch.setattr(Pieces, "load", lambda kind, row, draft: loaded.append(row) or load(kind, row, draft))
    with CaptureQueriesContext(connection) as queries:
        assert import_files([lyrics]).created == 1500
    assert len(loaded) < 2 * 1500
    assert len(queries) < 150


def test_entries_are_written_as_when_the_salt_was_chosen(db):
    """If this changes, so must `_SALT`, or archives would keep their old entries."""
    texts = ("¡Él, Ñoño!", "Pe\u0301rez", "", "Cuple\u00adte · 1990", f"mar.\nMar {'a' * 61}", "ΩЖ")
    [(vector,)] = sql("SELECT carnaval_search_vector(%s, %s, %s, %s, %s, %s)::text", *texts)
    assert vector == f"'!ωж':134 '1990':80 '{'a' * 60}':108 'cuplete':79 'mar':106,107 'pérez':28B 'él':1A 'ñoño':2A"
    [(marks,)] = sql("""SELECT carnaval_search_marks(
        1, 'Los Ñus', E'Los Ñus\\n¡Olé!', 'ES.1', 'Cádiz', '{1,2}', '{3}', '{4}', '{5}', '{6}')::text""")
    assert marks == "'#a6' '#d3' '#g5' '#lcadiz' '#p4' '#t1' '#t2' '%es.1' '=los nus' '=ole' '~los' '~nus'"
    [(long,)] = sql("SELECT carnaval_search_vector('', '', '', '', repeat('a ', 17000) || 'b', '')::text")
    assert long.startswith("'a':101,102,") and long.endswith("'b':16383")


def test_a_life_story_outdates_only_its_own_entry(db, tmp_path):
    import_files(archives.write(tmp_path, 24))
    sql("SET CONSTRAINTS ALL IMMEDIATE; SET CONSTRAINTS ALL DEFERRED")
    lyric, found = Letra.objects.latest("pk"), "SELECT tipo FROM consulta_entrada WHERE palabras @@ %s::tsquery"
    sql("DELETE FROM consulta_entrada WHERE tipo = 7 AND id = %s", lyric.pk)
    sql("UPDATE entidades_persona SET historia = 'Calafate' WHERE entidad_ptr_id = %s", lyric.autor_id)
    index.refresh()
    assert sql(found, "calafate") == [(2,)]
    assert not sql("SELECT 1 FROM consulta_entrada WHERE tipo = 7 AND id = %s", lyric.pk)
    sql("UPDATE entidades_persona SET alias = 'Zurrapa' WHERE entidad_ptr_id = %s", lyric.autor_id)
    index.refresh()
    assert sql("SELECT palabras @@ 'zurrapa' FROM consulta_entrada WHERE tipo = 7 AND id = %s", lyric.pk) == [(True,)]
