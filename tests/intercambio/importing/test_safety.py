import csv
from pathlib import Path
from threading import Event

import pytest
from django.core.management import CommandError, call_command
from django.db import transaction

from archivo.models import Documento
from benchmarks import archives
from carnaval.core.history.actors import acting
from carnaval.core.integrity.verification import verify
from entidades.models import Agrupacion, AgrupacionAnio, Persona
from intercambio.importing.draft import works
from intercambio.importing.loading import loader
from intercambio.importing.pipeline import import_files
from obras import actions
from obras.models import Letra, Obra
from tests.intercambio.importing.running import catalogue, counts, import_data, places
from tests.intercambio.importing.sheets import SHEETS, delimited
from tests.intercambio.importing.test_formats import as_exported
from tests.support import in_threads, snapshot, sql

pytestmark = pytest.mark.usefixtures("demo")

GROUP = "Los sereneros del wifi,2018"
FAULTY = (
    "agrupacion,anio,genero_letra,titulo,autor\n"
    f"{GROUP},Popurrí,Uno,Autora Nueva\n"
    f"{GROUP},Popurrí,Dos,Autor Perdido\n"
    f"{GROUP},Pregón,Tres,Otro Perdido\n"
    f"{GROUP},Pasodobel,Cuatro\n"
    "Los serenerros del wifi,2018,Cuplé,Cinco\n"
    f"{GROUP},Cuplé,=Seis,Autora Nueva\n"
    f"{GROUP},Cuplé,La contraseña,Anónimo\n"
)


@pytest.mark.parametrize(("batch", "part"), [(1, 400), (2, 400), (2000, 400), (2000, 1), (2000, 2)])
def test_a_dry_run_gives_exactly_the_errors_and_counts(run, monkeypatch, batch, part):
    monkeypatch.setattr(loader, "LARGEST_BATCH", batch)
    monkeypatch.setattr(loader, "_PART", part)
    before = snapshot()
    rehearsed = run(FAULTY, options=["--dry-run"])
    assert places(rehearsed["errors"]) == [
        (3, "genero_letra", "letra-genero-unico"),
        (4, "genero_letra", "pregon-sin-agrupacion"),
        (5, "genero_letra", "invalid_choice"),
        (6, "agrupacion", "does_not_exist"),
    ]
    assert [error["detail"].rpartition("¿")[2] for error in rehearsed["errors"][2:]] == [
        "Pasodoble?",
        "Los sereneros del wifi?",
    ]
    assert run(FAULTY) == run(FAULTY, options=["--dry-run", "--skip-invalid"]) == rehearsed
    assert snapshot() == before
    stored = run(FAULTY, options=["--skip-invalid"])
    assert {**stored, "id": None} == rehearsed
    assert (stored["created"], stored["updated"], verify()) == (2, 1, [])
    assert not Persona.objects.filter(nombre__contains="Perdido").exists()
    assert list(Letra.objects.filter(obra=2).order_by("pk").values_list("signatura", flat=True)) == [1, 2, 3]


def test_refused_rows_are_corrected_and_loaded_again(run):
    sheet = Path(f"hoja0-rechazadas-{run(FAULTY, options=['--skip-invalid'])['id']}.csv")
    text = sheet.read_text(encoding="utf-8-sig")
    rows = list(csv.DictReader(text.splitlines()))
    assert [row["titulo"] for row in rows] == ["Dos", "Tres", "Cuatro", "Cinco"]
    assert "[letra-genero-unico]" in rows[0]["errores_de_importacion"]
    for wrong, right in {
        '"Popurrí"': "Tango",
        '"Pregón"': "Tango",
        '"Pasodobel"': "Tango",
        "serenerros": "sereneros",
    }.items():
        text = text.replace(wrong, right)
    report = run(text)
    assert (counts(report), report["warnings"]) == ([4, 0, 0], [])


def test_an_untitled_piece_keeps_its_place_through_a_refusal(run):
    Persona.objects.create(nombre="El Mojarra", identidad_incompleta=True)
    sheet = "agrupacion,anio,genero_letra,autor,transcripcion\n" + "".join(
        f"{GROUP},Pasodoble,{author},{verse}\n" for author, verse in [("", "Uno"), ("El Mojarra", "Dos"), ("", "Tres")]
    )
    report = run(sheet, options=["--skip-invalid"])
    assert [error["code"] for error in report["errors"]] == ["nombre-ambiguo", "falta-la-anterior"]
    refused = Path(f"hoja0-rechazadas-{report['id']}.csv").read_text(encoding="utf-8")
    assert counts(run(refused.replace('"El Mojarra"', "Anónimo"))) == [2, 0, 0]
    assert counts(run(sheet.replace("El Mojarra", "Anónimo"))) == [0, 0, 3]
    verses = Letra.objects.filter(obra=2, genero_letra="pasodoble").order_by("signatura")
    assert [lyric.transcripcion for lyric in verses] == ["Uno", "Dos", "Tres"]


def test_an_unreadable_file_is_no_row_to_skip(run):
    assert run("tema\nUno", "", options=["--skip-invalid"])["id"] is None


def test_two_rows_that_reach_one_record_by_different_keys(run):
    sheet = "agrupacion,anio,signatura,genero_letra,titulo,transcripcion\n"
    sheet += f"{GROUP},1,,,Una\n{GROUP},,cuple,La contraseña,Otra"
    assert places(run(sheet)["errors"]) == [(3, None, "fila-contradictoria")]


def test_the_result_is_the_one_that_saving_each_record_gives(run):
    def described():
        columns = (
            "codigo_referencia",
            "titulo",
            "fechas",
            "anio_desde",
            "nivel_descripcion",
            "tipo_documento",
            "publicado",
            "padre",
        )
        return sorted(Documento.objects.values_list(*columns, "gestion__esta_descrito"), key=str)

    Documento.objects.filter(pk=8).update(publicado=False)
    real = {"tipo_soporte": "papel", "estante": "1"}
    with transaction.atomic():
        work = Obra.objects.create(tipo_obra="literaria", agrupacion_anio_id=7)
        lyric = Letra.objects.create(obra=work, genero_letra="cuple", autor_id=2)
        Letra.objects.create(obra_id=3, genero_letra="tango", autor_id=2, titulo="Uno", fechas="años 60")
        actions.add_document(lyric, {**real, "titulo": "Hoja", "codigo_referencia": "H/15.1"})
        actions.add_document(Letra.objects.get(pk=lyric.pk), {**real, "titulo": "Copia"})
        actions.add_document(work, {**real, "titulo": "Los grumetes del barreño. Libreto"})
        actions.add_document(
            Letra.objects.get(pk=5),
            {**real, "tipo_documento": "audio", "musica": Obra.objects.get(pk=4).musicas.first()},
        )
        expected = described()
        transaction.set_rollback(True)
    small, big = "Los grumetes del barreño,2019", f"{AgrupacionAnio.objects.get(pk=3).nombre},2019"
    lyrics = f"agrupacion,anio,genero_letra,titulo,fechas\n{small},cuple\n{big},tango,Uno,años 60"
    documents = (
        "agrupacion,anio,letra,musica,obras,titulo,codigo_referencia,tipo_documento,tipo_soporte,estante\n"
        f"{small},1,,,Hoja,H/15.1,,papel,1\n{small},1,,,Copia,,,papel,1\n"
        f"{small},,,literaria,Los grumetes del barreño. Libreto,,,papel,1\n{big},3,1,,,,audio,papel,1"
    )
    assert counts(run(lyrics, documents)) == [6, 0, 0]
    assert described() == expected
    assert Documento.objects.with_code("ES.CA.ACC/15.1").get().titulo == "Hoja"


def test_batches_and_what_is_kept_in_memory_change_nothing(run, tmp_path, monkeypatch):
    groups, lyrics = archives.write(tmp_path, 60)
    with transaction.atomic():
        import_data(groups, lyrics)
        expected = as_exported()
        transaction.set_rollback(True)
    monkeypatch.setattr(loader, "LARGEST_BATCH", 7)
    monkeypatch.setattr(works, "_MAX_RECORDS", 0)
    monkeypatch.setattr(works, "_MAX_ROWS", 20)
    assert counts(import_data(groups, lyrics)) == [65, 0, 0]
    assert as_exported() == expected
    assert counts(import_data(groups, lyrics)) == [0, 0, 65]


def test_queries_are_for_each_batch_and_not_for_each_row(run, tmp_path, django_assert_max_num_queries):
    sheets = archives.write(tmp_path, 600)
    for expected in ([650, 0, 0], [0, 0, 650]):
        with django_assert_max_num_queries(160):
            assert counts(import_data(*sheets)) == expected


def test_file_order_is_kept_under_a_fonds(run, admin_client):
    titles = [f"Carta {letter}" for letter in "ZYXWVUTSRQPO"]
    assert counts(run("titulo,fechas\n" + ",1990\n".join(titles), options=["--under", "es.ca.acc/f2"])) == [12, 0, 0]
    letters = Documento.objects.filter(titulo__in=titles, padre=7).order_by("pk")
    assert [(d.titulo, d.codigo_referencia) for d in letters] == [
        (t, f"ES.CA.ACC/F2-{n}") for n, t in enumerate(titles, 1)
    ]
    page = admin_client.get("/admin/archivo/documento/7/change/").text
    assert sorted(titles, key=page.index) == titles
    run(f"agrupacion,anio,genero_letra,titulo\n{GROUP},tango,Nuevo", options=["--under", "ES.CA.ACC/F2"])
    assert Letra.objects.get(documento__titulo="Nuevo").documento.padre_id == 7
    assert "X9" in run("titulo,fechas\nA,1", options=["--under", "X9"])["errors"][0]["detail"]


def test_groups_join_through_earlier_names_in_any_order(run):
    sheet = "nombre,anio,categoria,nombre_anterior,localidad\n"
    sheet += "C,2022,adultos,B,Rota\nA,2020,adultos,Los sereneros del wifi,Jerez\nB,2021,adultos,A\n"
    groups = Agrupacion.objects.count()
    assert (counts(report := run(sheet)), report["warnings"], counts(run(sheet))) == ([3, 0, 0], [], [0, 0, 3])
    assert set(AgrupacionAnio.objects.filter(anio__gte=2020).values_list("agrupacion", "agrupacion__localidad")) == {
        (19, "Rota")
    }
    assert Agrupacion.objects.count() == groups


def test_people_are_told_apart_by_dni_and_completed_by_name(run):
    run(f"agrupacion,anio,persona,voz\n{GROUP},Ana Boya Faro,tenor")
    sheet = "nombre,apellidos,dni,alias\nAna,Boya Faro,11111111H,Una\nAna,Boya Faro,22222222J,Otra"
    assert (counts(run(sheet)), counts(run(sheet))) == ([1, 1, 0], [0, 0, 2])
    first = Persona.objects.get(alias="Una")
    assert (first.apellido2, first.identidad_incompleta, first.roles.count()) == ("Faro", False, 1)
    [error] = run(f"agrupacion,anio,genero_letra,autor\n{GROUP},tango,Ana Boya Faro")["errors"]
    assert f"[id {first.pk}]" in error["detail"]
    run(f"agrupacion,anio,genero_letra,autor\n{GROUP},tango,Ana Boya Faro [id {first.pk}]")
    assert Letra.objects.get(obra=2, genero_letra="tango").autor_id == first.pk


CHANGES = [
    f"agrupacion,anio,signatura,genero_letra,titulo,autor,temas\n{GROUP},1,tango,Otro,Nadie; Anónimo,Mar; Nuevo",
    "codigo_referencia,fechas,descriptores,padre,en_deposito\nES.CA.ACC/7+8-1,1900,Radio,ES.CA.ACC/F2,sí",
    "agrupacion,anio,tipo_obra,signatura\nLas cartógrafas del viento,2019,literaria,70",
    'nombre,anio,presupuesto,nombre_anterior\nLos grumetes del barreño,2019,"0,10",Los sereneros del wifi',
]


def test_undo_reverses_creations_and_updates_in_any_number(run):
    before = catalogue()
    first = run(*map(delimited, SHEETS.values()))
    between = catalogue()
    second = run(*CHANGES, "tema,descripcion\nBahía,Cambiada")
    assert counts(second) == [0, 5, 0]
    with pytest.raises(CommandError, match="tema «Bahía»"):
        call_command("undo_import", first["id"])
    call_command("undo_import", second["id"])
    assert catalogue() == between
    call_command("undo_import", first["id"])
    # Whoever has been in a children's group keeps the mark.
    marked = [
        (model, row.replace('"menor": false', '"menor": true') if "El Mojarra" in row else row) for model, row in before
    ]
    assert (catalogue(), verify()) == (marked, [])
    for pk, cause in ((first["id"], "deshecha"), (10**30, "No existe")):
        with pytest.raises(CommandError, match=cause):
            call_command("undo_import", pk)


@pytest.mark.parametrize(
    ("statement", "listed"),
    [
        ("UPDATE obras_letra SET transcripcion = 'Mía' WHERE id = 2", "letra «Otro»"),
        ("UPDATE entidades_persona SET alias = 'Mío' WHERE nombre = 'Nadie'", "persona «Nadie «Mío»»"),
        ("DELETE FROM obras_letra_temas WHERE letra_id = 2", "letra «Otro»"),
        ("UPDATE obras_musica SET autor_id = (SELECT autor_id FROM obras_letra WHERE id = 2) WHERE id = 4", "música «"),
    ],
)
def test_undo_refuses_and_lists_what_was_edited_since(run, statement, listed):
    report = run(CHANGES[0])
    with acting():
        sql(statement)
    before = snapshot()
    with pytest.raises(CommandError, match=f"editado-despues.*{listed}"):
        call_command("undo_import", report["id"])
    assert snapshot() == before


@pytest.mark.django_db(transaction=True)
def test_archivists_work_during_an_import(tmp_path, api, monkeypatch):
    monkeypatch.setattr(loader, "LARGEST_BATCH", 24)
    midway, done = Event(), Event()

    def pause(rows, total):
        if rows == 30:
            midway.set()
            assert done.wait(60)

    def archivist():
        assert midway.wait(60)
        sql("SET lock_timeout = '5s'")
        answers = [
            api.post("/api/v1/obras/", {"tipo_obra": "literaria", "agrupacion_anio": 7}),
            api.post("/api/v1/letras/", {"obra": 3, "genero_letra": "cuple", "autor": 2, "temas": [1]}),
            api.patch("/api/v1/agrupaciones-anio/3/", {"nombre": "Otro nombre"}),
            api.get("/api/v1/letras/", {"q": "a"}),
        ]
        done.set()
        return [answer.status_code for answer in answers], answers[-1].json()["count"]

    sheets = archives.write(tmp_path, 60)
    report, (statuses, seen) = in_threads(lambda: import_files(sheets, progress=pause), archivist)
    assert (statuses, report.errors, seen <= 13) == ([201, 201, 200, 200], [], True)
    assert sorted(Obra.objects.filter(signatura__gt=14).values_list("signatura", flat=True)) == list(range(15, 21))
    assert Obra.objects.create(tipo_obra="musical", agrupacion_anio_id=7).signatura == 21


@pytest.mark.django_db(transaction=True)
def test_an_edit_that_clashes_with_an_import_in_progress_stops_it_at_commit(tmp_path, api):
    (sheet := tmp_path / "hoja.csv").write_text(
        f"agrupacion,anio,concurso\n{AgrupacionAnio.objects.get(pk=8).nombre},1932,Nuevo"
    )

    def move_the_group(rows, total):
        if rows:
            assert in_threads(lambda: api.patch("/api/v1/agrupaciones-anio/8/", {"anio": 1933}).status_code) == [200]

    report = import_files([str(sheet)], progress=move_the_group)
    assert (report.id, [error.code for error in report.errors], verify()) == (None, ["participacion-mismo-anio"], [])


def test_a_group_that_joins_later_leaves_no_empty_one_behind(run):
    sheet = "nombre,anio,categoria,nombre_anterior,autor_letra\nB,2021,adultos,A,La agrupación\n"
    run(sheet + "C,2022,adultos,B")
    # As in an archive from before the name was kept.
    AgrupacionAnio.objects.update(nombre_anterior_pendiente="")
    run("nombre,anio,categoria\nA,2020,adultos")
    before, groups = catalogue(), Agrupacion.objects.count()
    report = run(sheet)
    assert (counts(report), Agrupacion.objects.count()) == ([0, 1, 0], groups - 1)
    assert AgrupacionAnio.objects.filter(anio__gte=2020).values("agrupacion").distinct().count() == 1
    call_command("undo_import", report["id"])
    assert catalogue() == before


@pytest.mark.parametrize(
    ("sheet", "code"),
    [
        ("titulo,padre,tipo_soporte\n" + "{0},ES.CA.ACC/F2,\n{0}b,ES.CA.ACC/F2,papel\n", "documento-localizado"),
        ("titulo,padre,nivel_descripcion\n" + "{0},ES.CA.ACC/F2,\n{0}b,ES.CA.ACC/F2,fondo\n", "jerarquia"),
        ("nombre,apellido1,apellido2\n" + "{0},A,B\n{0},A,\n", "persona-identificable"),
    ],
    ids=lambda value: value[:21],
)
def test_many_rows_that_break_one_rule_are_found_together(run, django_assert_max_num_queries, sheet, code):
    headings, _, pair = sheet.partition("\n")
    with django_assert_max_num_queries(250):
        report = run(headings + "\n" + "".join(map(pair.format, range(50))), options=["--skip-invalid"])
    assert [(error["row"], error["code"]) for error in report["errors"]] == [(row, code) for row in range(3, 102, 2)]
    assert report["created"] == 50


@pytest.mark.parametrize("column", ["otros_identificadores", "signatura", "codigo_referencia", "descriptores"])
@pytest.mark.parametrize("parent", ["COL", "Legado"], ids=["code", "number"])
def test_rows_whose_parent_is_in_their_sheet_are_looked_up_together(run, django_assert_max_num_queries, column, parent):
    holder = {"codigo_referencia": "COL", "otros_identificadores": "Legado", "nivel_descripcion": "coleccion"}
    rows = [{"titulo": "Pérez", **holder}]
    rows += [{"titulo": f"Foto {number}", "padre": parent, column: f"N-{number}"} for number in range(200)]
    headings = list({**rows[0], **rows[1]})
    sheet = "\n".join(",".join(line) for line in [headings, *([row.get(h, "") for h in headings] for row in rows)])
    with django_assert_max_num_queries(150):
        assert counts(run(sheet, options=["--kind", "documentos"])) == [201, 0, 0]
    assert Documento.objects.filter(padre__codigo_referencia="COL").count() == 200


def test_a_document_that_retitles_its_piece_loads_twice(run):
    sheet = f"agrupacion,anio,letra,titulo,tipo_soporte,estante\n{GROUP},La contraseña,Hoja suelta,papel,1"
    assert (counts(run(sheet)), counts(run(sheet))) == ([1, 0, 0], [0, 0, 1])


@pytest.mark.parametrize(
    ("principal", "expected"), [("sí", {"Uno": False, "Dos": False}), ("", {"Uno": False, "Dos": True})]
)
def test_only_a_principal_document_hides_its_piece_and_what_is_added_to_it(run, principal, expected):
    rows = f"{GROUP},1,Uno,papel,1,no,{principal}\n{GROUP},1,Dos,papel,1,,\n"
    run("agrupacion,anio,letra,titulo,tipo_soporte,estante,publicado,principal\n" + rows)
    assert dict(Documento.objects.filter(letras=2).values_list("titulo", "publicado")) == expected
    assert Letra.objects.public().filter(pk=2).exists() == expected["Dos"]


@pytest.mark.django_db(transaction=True)
def test_the_work_stays_linear_when_a_dry_run_has_left_the_tables_looking_empty(tmp_path):
    call_command("flush", interactive=False)
    sheets = archives.write(tmp_path, 300)
    import_data(*sheets, "--dry-run")
    sql("ANALYZE")
    with transaction.atomic():
        sql("SET LOCAL statement_timeout = '60s'")
        reads = "SELECT sum(pg_stat_get_xact_tuples_returned(oid)) FROM pg_class WHERE relname ~ '^(obras|archivo)_'"
        [(before,)] = sql(reads)
        assert counts(import_data(*sheets)) == [325, 0, 0]
        assert sql(reads)[0][0] - before < 300 * 2000
