"""A work or piece keeps its own title and dates, and shares them only with a placeholder."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db.models import F

from archivo.models import Documento
from carnaval.core.admin.panels import page_url
from carnaval.core.integrity.verification import verify
from consulta.index import functions as index
from entidades.models import AgrupacionAnio
from obras.models import Letra, Literaria, Obra
from tests.carnaval.core.admin.forms import assert_saved, submit
from tests.obras.doing import VIDEO, code, described, done, placeholder, send
from tests.support import dump, error_codes, labels, sql

pytestmark = pytest.mark.usefixtures("demo")

OWN = ("La contraseña", "2018", 2018)
OF_VIDEO = ("Final del Falla", "2005", 2005)
ANCHOR = {"agrupacion": "Los sereneros del wifi", "anio": "2018", "letra": "1"}


@pytest.fixture
def load(tmp_path):
    def load(*entries):
        (tmp_path / "f.json").write_text(json.dumps(entries), encoding="utf-8")
        call_command("loaddata", tmp_path / "f.json", verbosity=0)

    return load


@pytest.fixture
def import_row(tmp_path):
    def import_row(row):
        (tmp_path / "hoja.json").write_text(json.dumps([row]), encoding="utf-8")
        call_command("import_data", tmp_path / "hoja.json", verbosity=0)

    return import_row


@pytest.fixture(params=["api", "admin", "import"])
def add_to_lyric(request, api, admin_client, import_row):
    def add(padre=None, **values):
        values = {**VIDEO, **values}
        if padre:
            values["padre"] = f"ES.CA.ACC/{code(padre)}" if request.param == "import" else padre
        if request.param == "api":
            send(api.post, "letras/2/documentos", values)
        elif request.param == "admin":
            assert_saved(submit(admin_client, page_url(Documento, "add", de_letra=2), **values))
        else:
            import_row({**ANCHOR, **values})
        return Documento.objects.get(titulo=values["titulo"])

    return add


def test_the_first_document_fills_the_placeholder_and_the_piece_keeps_its_own(add_to_lyric, api):
    video = add_to_lyric()
    assert (video.pk, code(video.pk)) == (placeholder(Letra, 2), "2.1")
    assert (described(Letra, 2), described(Documento, video.pk)) == (OWN, OF_VIDEO)
    send(api.patch, "letras/2", {"titulo": "La clave"})
    send(api.patch, f"documentos/{video.pk}", {"fechas": "2006"})
    assert described(Letra, 2) == ("La clave", "2018", 2018)
    assert described(Documento, video.pk) == ("Final del Falla", "2006", 2006)
    send(api.post, f"documentos/{video.pk}/vaciar")
    assert described(Letra, 2) == described(Documento, video.pk) == ("La clave", "2018", 2018)


def test_search_lists_and_pages_use_the_pieces_own(api, visitor):
    send(api.patch, "letras/2", {"titulo": "La suegra"})
    send(api.post, "letras/2/documentos", VIDEO)
    index.refresh()
    assert labels(visitor.get("/api/v1/buscar/", {"q": "titulo:suegra"})) == ["La suegra"]
    assert labels(visitor.get("/api/v1/letras/", {"titulo": "la suegra", "fechas": "2018"})) == ["La suegra"]
    assert labels(visitor.get("/api/v1/letras/", {"q": "falla"})) == []
    assert "<title>La suegra" in " ".join(visitor.get("/letras/2/").text.split()).replace("> ", ">")


def test_pages_show_typed_dates_beside_the_groups_year(api, visitor):
    for path in ("letras/2", "obras/2"):
        assert "(2018)</span>" not in visitor.get(f"/{path}/").text
        send(api.patch, path, {"fechas": "otoño de 2017"})
        assert "(otoño de 2017)</span>" in visitor.get(f"/{path}/").text


def test_a_libreto_is_not_quoted_by_the_pieces(api):
    libreto = {"titulo": "Libreto de Los fareros sin bombilla, fotocopia", "tipo_soporte": "papel", "estante": "1"}
    send(api.post, "obras/1/documentos", libreto)
    assert Obra.objects.get(pk=1).titulo == "Los fareros sin bombilla"
    assert Letra.objects.get(pk=1).titulo == "Letra del repertorio de «Los fareros sin bombilla»"
    assert Letra.objects.get(pk=7).titulo == "Popurrí de «Los últimos de la cola del churro» (letra 5)"


def test_files_and_a_title_given_together_to_a_placeholder_leave_the_piece_alone(admin_client):
    url = page_url(Documento, "change", placeholder(Letra, 2))
    assert_saved(submit(admin_client, url, titulo="Hojilla", adjuntar=[SimpleUploadedFile("h.txt", b"Copla")]))
    assert (described(Letra, 2), Letra.objects.get(pk=2).documento.titulo) == (OWN, "Hojilla")


def _saved(rows, **values):
    record = rows.get()
    vars(record).update(values)
    record.save()


def _in_bulk(rows, **values):
    record = rows.get()
    vars(record).update(values)
    rows.model.objects.bulk_update([record], list(values))


@pytest.mark.parametrize("write", [_saved, _in_bulk, lambda rows, **values: rows.update(**values)])
@pytest.mark.parametrize("model", [Literaria, Documento])
def test_editing_either_side_of_a_placeholder_changes_both(model, write):
    document = placeholder(Obra, 13)
    write(model.objects.filter(pk=13 if model is Literaria else document), titulo="Pregón", fechas="años 60")
    assert described(Obra, 13) == described(Documento, document) == ("Pregón", "años 60", 1960)


def test_a_sheet_edits_both_from_either_side(import_row):
    document = placeholder(Letra, 2)
    import_row({"codigo_referencia": "ES.CA.ACC/2.1", "titulo": "La clave"})
    import_row({"agrupacion": ANCHOR["agrupacion"], "signatura": "1", "genero_letra": "cuple", "fechas": "2017"})
    assert described(Letra, 2) == described(Documento, document) == ("La clave", "2017", 2017)


def test_an_old_copy_in_memory_does_not_write_its_title_back(api):
    lyric = Letra.objects.get(pk=2)
    send(api.patch, f"documentos/{lyric.documento_id}", {"titulo": "La clave"})
    lyric.transcripcion = "Otra"
    lyric.save()
    assert Letra.objects.get(pk=2).titulo == "La clave"


def test_blank_goes_back_to_what_is_attributed_if_anything_is(api):
    send(api.patch, "letras/11", {"titulo": "", "fechas": ""})
    assert described(Letra, 11) == ("Tango de «Los relojeros de la bocana» (letra 1)", "1932", 1932)
    assert error_codes(api.patch("/api/v1/obras/14/", {"titulo": ""})) == {"documento-obligatorios"}


def test_emptying_the_document_of_a_work_is_never_a_dead_end(api):
    send(api.post, "obras/2/documentos", {**VIDEO, "titulo": "Los sereneros del wifi en el Falla"})
    send(api.patch, "obras/2", {"titulo": "Repertorio"})
    emptied = send(api.post, f"documentos/{placeholder(Obra, 2)}/vaciar")
    assert emptied["titulo"] == Obra.objects.get(pk=2).titulo == "Los sereneros del wifi (Repertorio)"


def test_verify_mends_the_years_that_sql_left_behind():
    sql("UPDATE obras_letra SET fechas = '1950' WHERE id = 11")
    sql("UPDATE archivo_documento SET fechas = '1960' WHERE id = 9")
    found = [(each.code, each.model, each.ids) for each in verify()]
    assert found == [("anios-desfasados", "archivo.documento", [9]), ("anios-desfasados", "obras.letra", [11])]
    assert (described(Letra, 11)[2], described(Documento, 9)[2], verify()) == (1950, 1960, [])
    Documento.objects.filter(fechas="1960").update(fechas=F("titulo"))
    assert described(Documento, 9)[2] is None


def test_verify_mends_the_attributed_titles_and_years_that_sql_left_behind(api):
    former = AgrupacionAnio.objects.get(pk=1)
    scan = send(api.post, "letras/1/documentos", {"tipo_soporte": "papel", "estante": "1"})["id"]
    done(lambda: sql("UPDATE entidades_agrupacionanio SET nombre = 'Los fareros', anio = 1999 WHERE id = 1"))
    typed = {"titulo": f"Cuplé de «{former.nombre}» (letra 2)", "fechas": str(former.anio)}
    later = send(api.post, "letras", {"obra": 1, "genero_letra": "cuple", "autor": 3, **typed})["id"]
    found = [(each.code, each.model, each.ids) for each in verify()]
    assert found == [("titulos-desfasados", "obras.obra", [1]), ("titulos-desfasados", "obras.letra", [1])]
    assert described(Obra, 1) == described(Documento, placeholder(Obra, 1)) == ("Los fareros", "1999", 1999)
    assert described(Letra, 1) == described(Documento, scan) == ("Letra del repertorio de «Los fareros»", "1999", 1999)
    assert (described(Letra, later)[:2], verify()) == (tuple(typed.values()), [])


@pytest.mark.parametrize(
    ("filed_under", "given"),
    [(5, {"padre": 3, "publicado": False}), (5, {"padre": 3}), (None, {"publicado": False}), (None, {"padre": 5})],
)
def test_a_document_neither_shows_nor_hides_its_piece(add_to_lyric, filed_under, given):
    Documento.objects.filter(pk=placeholder(Letra, 2)).update(padre=filed_under)
    video = add_to_lyric(**given)
    assert Letra.objects.public().filter(pk=2).exists() == (filed_under is None)
    assert not Documento.objects.public().filter(pk=video.pk).exists()
    assert filed_under or video.pk != placeholder(Letra, 2)


def test_a_rename_changes_only_what_it_must_and_says_what(api, admin_client):
    send(api.patch, "agrupaciones-anio/2", {"nombre": "Los lacios"})
    libreto = send(api.post, "obras/2/documentos", {**VIDEO, "titulo": "Libreto de Los lacios de Cai"})
    other = send(api.post, "obras/2/documentos", {**VIDEO, "titulo": "<b>Los lacios</b>, en vídeo"})
    send(api.patch, "letras/2", {"titulo": "A los lacios del barrio"})
    assert_saved(submit(admin_client, page_url(AgrupacionAnio, "change", 2), nombre="Los lacios de Cai"))
    assert described(Documento, libreto["id"])[0] == "Libreto de Los lacios de Cai"
    assert described(Documento, other["id"])[0] == "<b>Los lacios de Cai</b>, en vídeo"
    assert Letra.objects.get(pk=2).titulo == "A los lacios del barrio"
    told, _saved = map(str, admin_client.get("/admin/").context["messages"])
    assert told.split("<br>")[1:] == [
        "«&lt;b&gt;Los lacios&lt;/b&gt;, en vídeo» es ahora «&lt;b&gt;Los lacios de Cai&lt;/b&gt;, en vídeo».",
        "«Los lacios» es ahora «Los lacios de Cai».",
    ]


def test_a_change_of_year_reaches_a_piece_with_a_document_but_not_typed_dates(api):
    send(api.post, "letras/2/documentos", VIDEO)
    send(api.patch, "obras/2", {"fechas": "febrero de 2018"})
    send(api.post, "concursos/1/cambiar-anio", {"anio": 2015})
    assert (described(Letra, 2)[1:], described(Obra, 2)[1:]) == (("2015", 2015), ("febrero de 2018", 2018))
    assert described(Documento, placeholder(Letra, 2)) == OF_VIDEO


def test_an_older_dump_takes_titles_from_its_documents(load):
    entries = {(entry["model"], entry["pk"]): entry for entry in dump()}
    lyric = entries["obras.letra", 7]
    document = entries["archivo.documento", lyric["fields"]["documento"]]
    work = entries["obras.obra", 3]
    Letra.objects.get(pk=7).delete()
    Obra.objects.filter(pk=3).update(titulo=Documento.objects.get(pk=8).titulo)
    for name in ("titulo", "fechas", "anio_desde", "anio_hasta"):
        del lyric["fields"][name], work["fields"][name]
    document["fields"].update(titulo="Popurrí de «Los últimos de la cola del churro. Libreto» (letra 5)", fechas="1950")
    load(document, lyric, work)
    assert described(Letra, 7) == ("Popurrí de «Los últimos de la cola del churro» (letra 5)", "1950", 1950)
    document["fields"]["titulo"] = "El de la cola"
    load(document, lyric)
    assert described(Letra, 7)[0] == "El de la cola"
    lyric["fields"]["titulo"] = "La cola"
    load(document, lyric)
    assert described(Documento, document["pk"])[0] == "La cola"


def test_a_fixture_that_renames_a_group_is_followed(load):
    [group] = [entry for entry in dump() if (entry["model"], entry["pk"]) == ("entidades.agrupacionanio", 1)]
    group["fields"].update(nombre="Los otros", anio=1999)
    load(group)
    assert described(Letra, 1) == ("Letra del repertorio de «Los otros»", "1999", 1999)


def test_a_dump_edited_on_the_placeholders_side_changes_both(load):
    entries = {(entry["model"], entry["pk"]): entry for entry in dump()}
    document = entries["archivo.documento", placeholder(Letra, 2)]
    document["fields"]["titulo"] = "La clave"
    load(document, entries["obras.letra", 2])
    assert described(Letra, 2) == described(Documento, document["pk"]) == ("La clave", "2018", 2018)


def test_saving_a_piece_by_its_id_with_no_title_keeps_its_own(api):
    video = send(api.post, "letras/2/documentos", VIDEO)["id"]
    Letra(pk=2, obra_id=2, signatura=1, documento_id=video, autor_id=3, genero_letra="cuple").save()
    assert described(Letra, 2) == OWN
