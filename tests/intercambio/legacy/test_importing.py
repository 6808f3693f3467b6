import json
from io import StringIO
from zipfile import ZipFile

import pymarc
import pytest
from django.core.management import call_command

from archivo.models import Descriptor, Documento, RegistroOrigen
from entidades.models import Entidad
from intercambio.importing import jobs
from intercambio.models import Importacion
from obras.models import Letra
from prestamos.models import Ejemplar
from tests.intercambio.legacy.support import brs, marc, write_isis
from tests.intercambio.standards.support import export, import_data, outline
from tests.support import results, snapshot, sql

BOOK = (
    *("001 7", "008 990101s1999", "017   $aCA 1-1999", "020   $a84-000-0000-0", "080   $a394.25"),
    *(
        "100 1 $aFicticia Salas, Ana,$d1950-",
        "245 10$aCoplas ;$bde ayer /$cAna Ficticia.",
        "260   $aCádiz :$bNadie,$c1999.",
    ),
    *("300   $a96 p. ;$c21 cm.", "650  4$aCarnaval$zCádiz.", "852   $bSala 1$jA 1$p100", "852   $bSala 2$p101"),
)


@pytest.mark.parametrize(
    ("name", "count"),
    [
        *(
            ("marc/mixed-bne-rebeca-bnf-loc.mrc", 21),
            ("marc/unimarc-short.bnr.1993.mrc", 10),
            ("marc/es-marcxml.xml", 11),
        ),
        *(
            ("isis/biblo-windows/biblo.mst", 224),
            ("isis/unimarc-windows/unimarc.mst", 18),
            ("isis-iso/marcuni.iso", 31),
        ),
        *(("isis/isadg-windows/isadg.mst", 1), ("brs/uspto-css-brs.txt", 6), ("abies/abiesweb-shape.xml", 3)),
    ],
)
def test_a_real_catalogue_loads_once_with_its_titles(db, samples, name, count):
    report = import_data(samples / name)
    assert (report.errors, report.created, RegistroOrigen.objects.count()) == ([], count, count)
    [(title, held)] = outline()
    assert (title, len(held)) == ((samples / name).stem, count)
    assert sum(title.startswith("Registro ") for title, _held in held) <= count // 10
    before = snapshot()
    assert import_data(samples / name).unchanged == count
    assert snapshot() == before


def test_marc_21_field_by_field_and_again(run, api, visitor):
    run(marc(*BOOK))
    book = Documento.objects.get(titulo="Coplas ; de ayer")
    assert (book.fechas, book.isbn, book.cdu, book.volumen_soporte) == (
        "1999",
        "84-000-0000-0",
        "394.25",
        "96 p. ; 21 cm.",
    )
    assert (book.ubicacion, book.tipo_soporte, book.notas) == ("Sala 1, A 1", "libro", "Publicación: Cádiz : Nadie")
    assert [str(rows.get()) for rows in (book.entidades_productoras, book.descriptores, book.depositos_legales)] == [
        *("Ana Ficticia Salas", "Carnaval -- Cádiz", "CA 1-1999")
    ]
    assert list(book.ejemplares.order_by("pk").values_list("numero", "ubicacion")) == [("100", ""), ("101", "Sala 2")]
    assert "100 1# ^aFicticia Salas, Ana,^d1950-" in results(api.get("/api/v1/registros-origen/"))[0]["contenido"]
    assert visitor.get("/api/v1/registros-origen/").status_code == 401
    before = snapshot()
    report = run(marc(*(field.replace("Coplas", "Tangos") for field in BOOK)) + marc("001 8", *BOOK[2:]))
    assert (report.created, report.updated) == (1, 1)
    assert [each.code for each in report.warnings] == ["formato-deducido", "deposito-repetido"]
    assert Documento.objects.get(pk=book.pk).titulo == "Tangos ; de ayer"
    assert Ejemplar.objects.filter(observaciones__startswith="Número original").count() == 2
    call_command("undo_import", report.id, stdout=StringIO())
    assert snapshot() == before


def test_unimarc_and_a_damaged_record_under_a_series(run, demo, admin_client):
    record = marc(
        "001 1", "010   $a2-00", "200 1 $aChansons$ed'hier", "210   $d1950", "675   $a78", "700  1$aFictif$bJean"
    )
    report = run(record[:-9] + record, options=["--under", "ES.CA.ACC/F2"])
    assert [(each.code, each.row) for each in report.warnings] == [("formato-deducido", None), ("registro-danado", 1)]
    book = Documento.objects.get(padre=7, titulo="Chansons : d'hier", fechas="1950", cdu="78", isbn="2-00")
    assert str(book.entidades_productoras.get()) == "Jean Fictif"
    assert "^aChansons^ed&#x27;hier" in admin_client.get(f"/admin/archivo/documento/{book.pk}/change/").text


def test_abies_brings_its_copies(db, samples):
    report = import_data(samples / "abies/abiesweb-shape.xml")
    assert "100004T" in next(each.detail for each in report.warnings if each.code == "referencia-rota")
    assert list(Ejemplar.objects.with_place().order_by("pk").values_list("numero", "lugar", "prestable")) == [
        *(("100000L", "Estantería infantil, 821.134.2-3 MON far", True), ("100002K", "82 PRA isl", False))
    ]
    assert Documento.objects.get(cdu="78").tipo_documento == "audio"


@pytest.mark.parametrize("is_mapped", [False, True])
def test_titles_and_copies_load_together(db, tmp_path, is_mapped):
    number, title = ("NUME", "TITU") if is_mapped else ("A529", "A101")
    (tmp_path / "TITU.txt").write_text(
        brs(*(f"..DOCN: {n + 50}\n..{number}: {n}\n..{title}: Película {n}" for n in (1, 2, 3)))
    )
    copies = [
        f"..DOCN: 1\n..{number}: 00000001\n..REST: 00000002; 00000009",
        f"..DOCN: 2\n..{number}: 2",
        "..DOCN: 3\n..REST: 8",
    ]
    (tmp_path / "VIDE.txt").write_text(brs(*copies))
    files = {
        "titu*": {"kind": "fichas-antiguas", "columns": {"identificador": "NUME", "titulo": "TITU"}},
        "vide*": {"kind": "ejemplares", "columns": {"identificador": "DOCN", "registros": {"from": ["NUME", "REST"]}}},
    }
    (tmp_path / "mapeo").write_text(json.dumps({"files": files}))
    arguments = [tmp_path / "VIDE.txt", tmp_path / "TITU.txt", *["--map", tmp_path / "mapeo"] * is_mapped]
    report = import_data(*arguments)
    assert (report.errors, report.created) == ([], 6)
    assert [(each.row, each.detail.split()[2]) for each in report.warnings if each.code == "referencia-rota"] == [
        *((1, "00000009"), (3, "00000008".lstrip("0")))
    ]
    assert [sorted(d.titulo[-1] for d in copy.documentos.all()) for copy in Ejemplar.objects.order_by("pk")] == [
        *(["1", "2"], ["2"], [])
    ]
    Ejemplar.objects.latest("pk").documentos.add(Documento.objects.get(titulo="Película 3"))
    assert import_data(*arguments).unchanged == 6


def test_copies_of_namesake_catalogues_stay_apart(demo, tmp_path):
    before = Ejemplar.objects.count()
    (tmp_path / "VIDE.txt").write_text(brs("..DOCN: 1\n..A529: 1", "..DOCN: 2\n..A529: 2"))
    (tmp_path / "mapeo").write_text(json.dumps({"kind": "ejemplares", "columns": {"identificador": "DOCN"}}))
    for under in ("ES.CA.ACC/F1", "ES.CA.ACC/F2", "ES.CA.ACC/F2"):
        assert not import_data(tmp_path / "VIDE.txt", "--map", tmp_path / "mapeo", "--under", under).errors
    assert Ejemplar.objects.count() == before + 4


def test_what_goes_under_a_hidden_fonds_names_nobody_in_public(run, demo):
    sql("UPDATE archivo_documento SET publicado = false WHERE id = 7")
    before = Entidad.objects.count(), Descriptor.objects.count()
    run(marc(*BOOK), options=["--under", "ES.CA.ACC/F2"])
    assert (Entidad.objects.count(), Descriptor.objects.count()) == before
    assert "Ficticia Salas" in Documento.objects.get(titulo="Coplas ; de ayer").notas


def test_a_zip_loads_every_catalogue_and_names_the_rest(db, tmp_path):
    with ZipFile(tmp_path / "todo.zip", "w") as archive:
        for number in "12":
            archive.writestr(f"{number}{'x' * 70}.mrc", marc(f"001 {number}", f"245 10$aLibro {number}"))
        archive.writestr("guia.xml", "<ead><archdesc><did><unittitle>Guía</unittitle></did></archdesc></ead>")
        archive.writestr("grupos.csv", "nombre,anio")
    report = import_data(tmp_path / "todo.zip")
    assert Documento.objects.filter(titulo__in=["Libro 1", "Libro 2", "Guía"]).count() == 3
    assert [each.detail for each in report.warnings if each.code == "fichero-omitido"] == [
        "Estos ficheros del ZIP no se cargan: grupos.csv."
    ]


def test_a_mapping_may_make_any_kind(demo, tmp_path):
    path = write_isis(
        tmp_path / "letras.mst", [[(1, "Las cartógrafas del viento"), (2, "^aEl faro^bcuplé"), (3, "<mar><luz>")]]
    )
    columns = {
        "agrupacion": "1",
        "titulo": "2$a",
        "genero_letra": "2^b",
        "temas": {"from": "3", "split": ["\n"]},
        "autor": "9",
    }
    (tmp_path / "mapeo").write_text(json.dumps({"kind": "letras", "columns": columns}))
    report = import_data(path, path.with_suffix(".xrf"), "--map", tmp_path / "mapeo", "--encoding", "cp850")
    assert (report.errors, [each.code for each in report.warnings]) == ([], ["formato-deducido", "columna-ausente"])
    assert Letra.objects.get(documento__titulo="El faro", genero_letra="cuple").temas.count() == 2


def test_the_admin_takes_isis_in_a_zip(admin_client, tmp_path):
    path = write_isis(tmp_path / "a.mst", [[(245, "10^aCanción de Cádiz")]])
    with ZipFile(tmp_path / "a.zip", "w") as archive:
        for each in (path, path.with_suffix(".xrf")):
            archive.write(each, f"datos/{each.name}")
    with (tmp_path / "a.zip").open("rb") as file:
        page = admin_client.post("/admin/intercambio/importacion/add/", {"fichero": file}, follow=True)
    assert "Canción de Cádiz" in page.text
    wizard = page.context["wizard"]
    admin_client.post(page.request["PATH_INFO"], {**wizard.form.initial, "elegido": wizard.choice, "boton": "importar"})
    assert jobs.run_next()
    assert (Importacion.objects.get().estado, outline()) == ("cargada", [("a", [("Canción de Cádiz", [])])])


def test_the_catalogue_goes_out_as_marc(demo, valid):
    Documento.objects.filter(pk=8).update(isbn="84-000-0000-0", alcance_contenido="ñ " * 6000 + "\x1f<&")
    for private in (False, True):
        records = {record["001"].data: record for record in pymarc.MARCReader(export("marc", private=private))}
        rows = Documento.objects.all() if private else Documento.objects.public()
        assert len(records) == len(valid(export("marcxml", private=private))) == rows.count()
        book = records["ES.CA.ACC/3"]
        assert (book.title, book["020"]["a"], book["080"]["a"]) == (
            rows.get(pk=8).titulo,
            "84-000-0000-0",
            "394.25(460.355)",
        )
        assert "".join(field["a"] for field in book.get_fields("520")).count("ñ") == 6000
        assert [field["p"] for field in book.get_fields("852")] == ["E000001", "E000002"] * private
        assert len(book["008"].data) == 40


def test_a_record_is_known_again_by_its_key_and_its_place(run, demo):
    first, second = marc("001 1", "245 10$aUno"), marc("001 2", "245 10$aDos")
    assert [run(first + second, options=["--under", f"ES.CA.ACC/F{n}"]).created for n in (1, 2)] == [2, 2]
    Documento.objects.get(titulo="Uno", padre=7).delete()
    report = run(second + first, options=["--under", "ES.CA.ACC/F2"])
    assert (report.created, report.updated, report.warnings[-1].code) == (0, 0, "borrado-despues")


def test_names_left_in_the_notes_are_linked_once_the_fonds_is_public(run, demo):
    for is_public in ("false", "true"):
        sql(f"UPDATE archivo_documento SET publicado = {is_public} WHERE id = 7")
        run(marc(*BOOK, "710 2 $aPeña Ficticia"), options=["--under", "ES.CA.ACC/F2"])
    book = Documento.objects.get(titulo="Coplas ; de ayer")
    assert (book.entidades_productoras.count(), book.descriptores.count()) == (2, 1)
    assert "Ficticia" not in book.notas
