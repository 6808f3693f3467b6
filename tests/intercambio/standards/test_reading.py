import re
from io import BytesIO, StringIO
from zipfile import ZipFile

import pytest
from django.core.management import call_command
from lxml import etree

from archivo.models import Descriptor, Documento
from archivo.models.isadg import ELEMENT_NUMBERS
from carnaval.core.text import words
from entidades.models import Empresa, Entidad, Persona
from tests.intercambio.standards.support import component, empty_archive, export, finding_aid, import_data, outline
from tests.support import effort, snapshot

SAMPLES = {
    "anf_FRAN_IR_003500": 201,
    "aspace-test_hornstein": 719,
    "ead3_ncsu_mc00003": 1324,
    "icaatom_ehri_zbirka": 2,
    "nationaal-archief_1.01.01.01": 289,
    "nlm_alphaomegaalpha": 38,
    "princeton_C1643_jorge-diaz_es": 396,
    "riksarkivet_apeEAD_arkiv": 495,
    "stanford_m0198_aspace": 6,
    "ualbany_ger071": 496,
}
ATOM = "legacyId,parentId,identifier,title,levelOfDescription"


def codes(report):
    return {each.code for each in (*report.errors, *report.warnings)}


def one(title):
    return Documento.objects.get(titulo=title)


def is_unit(element):
    return re.fullmatch(r"c|c\d\d|archdesc", etree.QName(element).localname)


def units_in(element):
    return [u for each in element.iterchildren("*") for u in ([each] if is_unit(each) else units_in(each))]


def own_words(element):
    found = words(element.text or "")
    for each in element:
        if isinstance(each.tag, str) and not is_unit(each) and not each.tag.endswith(("head", "structured")):
            found += own_words(each)
        found += words(each.tail or "")
    return found


@pytest.mark.parametrize("name", SAMPLES)
def test_a_real_finding_aid_keeps_its_shape_and_every_word(db, samples, name):
    path = samples / "ead" / f"{name}.xml"
    report = import_data(path)
    assert (report.errors, report.created) == ([], SAMPLES[name] + 1)
    related = ("descriptores", "lugares", "entidades_productoras", "entidades_tratadas")
    stored = Documento.objects.select_related("gestion").prefetch_related(*related).in_bulk()
    lives = dict(Persona.objects.values_list("pk", "fechas_existencia"))

    def compare(units, listed):
        for unit, (pk, held) in zip(units, listed, strict=True):
            document = stored[pk]
            texts = [getattr(document, field) for field in (*ELEMENT_NUMBERS, "ubicacion", "contenedor", "url")]
            texts += [document.gestion.observaciones, *(e for field in related for e in getattr(document, field).all())]
            named = [each.pk for field in related[2:] for each in getattr(document, field).all()]
            texts += [lives.get(each, "") for each in named]
            kept = "".join(words(" ".join(map(str, texts))))
            assert [word for word in own_words(unit) if word not in kept] == []
            compare(units_in(unit), held)

    compare(units_in(etree.parse(path, etree.XMLParser(no_network=True)).getroot()), outline(field="pk"))
    assert Documento.objects.public().exists() == (name != "stanford_m0198_aspace")
    if effort(report.created < 300, True):
        before = snapshot()
        assert import_data(path).unchanged == report.created
        assert snapshot() == before


@pytest.mark.parametrize("form", ["ead", "ead3", "atom-csv"])
def test_real_descriptions_survive_a_round_trip(run, samples, valid, form):
    names = ("icaatom_ehri_zbirka", "nlm_alphaomegaalpha", "stanford_m0198_aspace")
    sheets = ("ugt-andalucia_descripciones", "example_information_objects_isad", "example_authority_records")
    paths = [*(samples / f"ead/{name}.xml" for name in names), *(samples / f"atom-csv/{name}.csv" for name in sheets)]
    assert import_data(*paths).errors == []
    first = export(form, private=True)
    assert form == "atom-csv" or len(valid(first))
    empty_archive()
    assert run(first).errors == []
    assert export(form, private=True).decode().splitlines() == first.decode().splitlines()


def test_atoms_own_samples(db, samples):
    folder = samples / "atom-csv"
    assert import_data(folder / "example_information_objects_isad.csv", folder / "import_order.csv").created == 36
    (_example, [_item]), (_fonds, series) = outline()
    assert [(title, [item for item, _held in held]) for title, held in series] == [
        (f"Series {name}", [f"S{name} Item {number}" for number in range(1, size + 1)])
        for name, size in zip("ABC", (15, 10, 5), strict=True)
    ]
    assert [one(title).codigo_referencia for title in ("CSV import order fonds", "SB Item 2")] == ["F1~2", "SB-I02"]
    assert not Documento.objects.get(padre=one("Example fonds")).publicado
    report = import_data(folder / "ugt-andalucia_descripciones.csv", folder / "ugt-andalucia_autoridades.csv")
    assert report.created == 9
    assert Persona.objects.get(apellido1="Anguita", apellido2="González", nombre="Julio").historia.startswith("Secre")
    assert Empresa.objects.filter(tipo_empresa="institucion").count() == 2
    congress = Documento.objects.get(codigo_referencia="ADUGTAL1")
    assert (congress.contenedor, congress.padre.nivel_descripcion) == ("Caja 5339/5, Caja 5388/1", "serie")
    assert codes(import_data(folder / "example_events.csv")) == {"tipo-de-hoja"}


def test_what_is_missing_or_does_not_fit_is_supplied_and_told(run):
    inside = component("Serie", component("", did="<unitid>7</unitid>"), 'level="series"')
    twins = component("Gemela", did="<unitid>X</unitid>") * 2
    report = run(finding_aid(component("Carpeta", inside, 'level="item"') + twins + component("Igual") * 2))
    assert codes(report) == {"nivel-adaptado", "sin-identificador", "codigo-adaptado", "sin-titulo", "sin-fechas"}
    assert outline(field="codigo_referencia") == [
        ("A", [("A-1", [("A-1-1", [("A-1-1-7", [])])]), ("A-X", []), ("A-X~2", []), ("A-2", []), ("A-3", [])])
    ]
    assert (one("Serie").nivel_descripcion, one("Serie").notas) == (
        "unidad_documental_compuesta",
        "Nivel original: series",
    )
    assert (one("7").notas, one("7").fechas) == ("Identificador original: 7", "Sin fecha")
    assert len([each for each in report.warnings if each.code == "sin-fechas"]) == 4


def test_a_new_version_updates_in_place_and_can_be_undone(run):
    assert run(
        finding_aid(component("Una") + component("Otra", did="<unitid>B</unitid>")), options=["--dry-run"]
    ).created
    assert not Documento.objects.exists()
    run(finding_aid(component("Una") + component("Otra", did="<unitid>B</unitid>")))
    before, pk = snapshot(), one("Una").pk
    later = (
        component("Nueva")
        + component("Una", "<odd><p>Dato</p></odd>")
        + component("Cambiada", did="<unitid>B</unitid>")
    )
    report = run(finding_aid(later))
    assert (report.created, report.updated, report.unchanged) == (1, 2, 1)
    assert outline() == [("Fondo", [("Nueva", []), ("Una", []), ("Cambiada", [])])]
    assert Documento.objects.get(pk=pk).notas == "Dato"
    call_command("undo_import", report.id, stdout=StringIO())
    assert snapshot() == before


def test_another_fonds_with_the_same_codes_overwrites_nothing(run):
    letter = component("Carta", did="<unitid>B</unitid>")
    run(finding_aid(letter))
    other = finding_aid(letter, "<unitid>A</unitid><unittitle>Otro</unittitle>")
    assert [run(other).created for _time in range(2)] == [2, 0]
    assert outline(field="codigo_referencia") == [("A", [("B", [])]), ("A~2", [("A~2-B", [])])]


def test_under_a_series_and_with_no_fonds(run, demo):
    assert run(finding_aid(component("Carta")), options=["--under", "ES.CA.ACC/F1-1-1"]).errors == []
    assert (one("Fondo").padre_id, one("Fondo").nivel_descripcion) == (3, "subserie")
    loose = f"{ATOM}\n1,,S1,Suelta,Item\n2,,,Sin código,\n"
    assert [run(loose).created for _time in range(2)] == [3, 0]
    assert outline(one("hoja0").pk) == [("Suelta", []), ("Sin código", [])]
    run(f"{ATOM}\n1,,S2,Otra suelta,Item\n", options=["--under", "ES.CA.ACC/F2"])
    assert one("Otra suelta").padre_id == 7


def test_what_is_internal_stays_private(run, visitor):
    names = "<controlaccess><persname>Secreto, Ana</persname><subject>Secreto</subject></controlaccess>"
    hidden = component("Secreto", component("Secreto dentro", names), 'audience="internal"')
    parts = """<odd audience="internal"><p>Secreto 1</p></odd><dao href="http://example.org/secreto"/>
        <scopecontent><p>Se ve <persname audience="internal">Secreto 2</persname> esto</p></scopecontent>"""
    run(finding_aid(hidden + component("Pública", parts, did="<container>Secreto</container>")))
    assert one("Pública").alcance_contenido == "Se ve esto"
    assert re.findall(r"Secreto \d", one("Pública").gestion.observaciones) == ["Secreto 1", "Secreto 2"]
    assert "Secreto, Ana" in one("Secreto dentro").notas
    for route in ("documentos", "personas", "descriptores"):
        assert b"ecreto" not in visitor.get(f"/api/v1/{route}/").content
    assert run(finding_aid().replace("<eadheader", '<eadheader findaidstatus="Draft"')).updated == 1
    run(finding_aid())
    assert not Documento.objects.public().exists()


def test_names_and_subjects_are_linked(run, demo):
    names = """<origination><persname>El Mojarra</persname><corpname>Las cartógrafas del viento</corpname>
        <famname>Los Ficticios</famname></origination>"""
    points = "<controlaccess><persname>Nueva Inventada, Ana</persname><subject>Pesca</subject></controlaccess>"
    run(finding_aid(component("Carta", points, did=names)))
    family = Empresa.objects.get(tipo_empresa="familia")
    assert {each.pk for each in one("Carta").entidades_productoras.all()} == {3, 20, family.pk}
    assert list(map(str, one("Carta").entidades_tratadas.all())) == ["Ana Nueva Inventada"]
    assert one("Carta").descriptores.get() == Descriptor.objects.get(nombre="Pesca")


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [
        ("UTF-8", "utf-8-sig"),
        ("ISO-8859-1", "latin-1"),
        ("UTF-16", "utf-16"),
        ("UTF-8", "cp1252"),
        ("ISO-8859-1", "utf-8"),
    ],
)
def test_encodings_as_editors_leave_them(run, declared, encoding):
    text = f'\n<?xml version="1.0" encoding="{declared}"?>' + finding_aid(
        component("Peña de C&aacute;diz\x0b, canción")
    )
    assert run(text, encoding=encoding).errors == []
    assert outline() == [("Fondo", [("Peña de Cádiz , canción", [])])]


def test_nothing_outside_the_file_is_read(run, tmp_path):
    (tmp_path / "clave.txt").write_text("Secreto")
    (tmp_path / "ead.dtd").write_text('<!ENTITY otra "Secreto">')
    prologue = f"""<!DOCTYPE ead SYSTEM "{tmp_path}/ead.dtd" [<!ENTITY fuera SYSTEM "file://{tmp_path}/clave.txt">
        <!ENTITY propia "Cádiz">]>"""
    assert "entidad-externa" in codes(run(prologue + finding_aid(component("&propia; &fuera; &otra;"))))
    assert outline() == [("Fondo", [("Cádiz &fuera; &otra;", [])])]


_GROWING = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (finding_aid(component("Una"))[:-20], "xml-mal-formado"),
        (finding_aid(component("Uno & otro")), "xml-mal-formado"),
        (f'<!DOCTYPE ead [<!ENTITY e0 "ja">{_GROWING}]>{finding_aid(component("&e9;"))}', "xml-mal-formado"),
        (finding_aid("<c>" * 5000), "xml-mal-formado"),
        (finding_aid("<c>" * 150 + "</c>" * 150), "jerarquia"),
        ("<ead><eadheader/></ead>", "formato-desconocido"),
        (f"{ATOM}\n1,2,A,Una,Series\n2,1,B,Otra,Series", "jerarquia"),
        (f"{ATOM}\n1,,A,Una,Fonds\n1,,B,Otra,Fonds\n2,1,C,Hija,Item", "jerarquia"),
        (f'{ATOM},xCarnaval\n1,,A,Una,Fonds,"{{""fechas"": 3}}"', "invalid"),
        (ATOM, "sin-filas"),
    ],
    ids=lambda each: each[:20],
)
def test_a_bad_file_is_refused_with_its_cause(run, content, code):
    assert [each.code for each in run(content).errors] == [code]
    assert not Documento.objects.exists()


def test_atom_rows_in_any_order_and_language(run):
    rows = "2,1,B,Hija,Item,es\n1,,A,Fondo,Fonds,es\n1,,A,The fonds,,en\n3,99,C,Huérfana,Series,es"
    assert "superior-desconocida" in codes(run(f"{ATOM},culture\n{rows}".replace(",", ";")))
    assert outline() == [("Fondo", [("Hija", [])]), ("Huérfana", [])]
    assert "The fonds" in one("Fondo").notas


def authority(dates):
    return f"""<eac-cpf xmlns="urn:isbn:1-931666-33-4" xmlns:xlink="http://www.w3.org/1999/xlink">
      <control><recordId>R1</recordId></control><cpfDescription><identity><entityType>person</entityType>
      <nameEntry><part>La Inventada</part></nameEntry>
      <nameEntry><part>Ficticia Salas</part><part>Ana</part><authorizedForm>x</authorizedForm></nameEntry></identity>
      <description>
      <existDates><dateRange><fromDate standardDate="{dates}"/><toDate>1990</toDate></dateRange></existDates>
      <legalStatus><term>Autónoma</term></legalStatus><biogHist><p>Una.</p><p>Dos.</p></biogHist></description>
      <relations><cpfRelation cpfRelationType="identity" xlink:href="https://www.wikidata.org/wiki/Q{dates}"/>
      <cpfRelation cpfRelationType="family"><relationEntry>Su hermana</relationEntry></cpfRelation></relations>
      </cpfDescription></eac-cpf>"""


def test_eac_of_2010_with_namesakes_in_a_zip(run):
    file = BytesIO()
    with ZipFile(file, "w") as archive:
        for dates in (1901, 1950):
            archive.writestr(f"fichas/{dates}.xml", authority(dates))
    assert [(report.created, report.unchanged) for report in (run(file.getvalue()), run(authority(1950)))] == [
        *((2, 0), (0, 1))
    ]
    person = Persona.objects.get(wikidata="Q1901")
    assert (str(person), person.variantes, person.historia) == ("Ana Ficticia Salas", "La Inventada", "Una.\n\nDos.")
    assert person.fechas_existencia == "1901-1990"
    assert all(text in person.notas_autoridad for text in ("R1", "Autónoma", "family: Su hermana"))
    assert Entidad.objects.count() == 4


def test_a_sheet_names_entities_and_keeps_the_hidden_ones(run, demo):
    Documento.objects.get(pk=7).entidades_tratadas.set([15, 4])
    sheet = (
        "codigo_referencia,entidades_productoras,entidades_tratadas,solo_publico\nES.CA.ACC/F2,El Mojarra,El Mojarra,sí"
    )
    assert run(sheet).updated == 1
    document = Documento.objects.get(pk=7)
    assert [
        {each.pk for each in rows.all()} for rows in (document.entidades_productoras, document.entidades_tratadas)
    ] == [*({3}, {3, 15})]
