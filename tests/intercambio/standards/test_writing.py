import csv
import json
from io import BytesIO, StringIO
from urllib.parse import parse_qsl, urlsplit
from zipfile import ZipFile

import pypdfium2
import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.models import F, Value
from django.db.models.functions import Concat
from django.test.utils import CaptureQueriesContext
from lxml import etree
from rdflib import Graph, Literal, Namespace, URIRef
from rdflib.compare import isomorphic

from archivo.models import Credito, Descriptor, Documento, Funcion, Lugar
from archivo.models.isadg import ELEMENT_NUMBERS
from entidades.models import Agrupacion, AgrupacionAnio, Empresa, Persona
from entidades.models.authority import AUTHORITY_FIELDS
from intercambio.standards import api as export_api
from intercambio.standards.formats import FORMATS
from tests.conftest import member_of
from tests.intercambio.standards.support import empty_archive, export
from tests.support import each_once, effort, error_codes, snapshot, triggers_off

RICO = Namespace("https://www.ica.org/standards/RiC/ontology#")
AWKWARD = " <a> & \"q\" 'r' ]]> \x01\x0b\ufffe |x| \\ %s\nsegunda\n\n=ñ€ć"
PROSE = [name for name in ELEMENT_NUMBERS if name != "nivel_descripcion"]

pytestmark = pytest.mark.usefixtures("demo")


def with_awkward_end(model, name):
    return Concat(F(name), Value(AWKWARD), output_field=model._meta.get_field(name))


@pytest.fixture
def awkward():
    """In every text of every record."""
    Documento.objects.get(pk=1).entidades_productoras.set([3, 18, 19])
    Documento.objects.get(pk=6).entidades_tratadas.set([4, 15])
    texts = {
        Documento: [*PROSE, "materiales", "medidas", "linea_credito"],
        **{model: ["nombre"] for model in (Descriptor, Funcion, Lugar)},
        Persona: ["nombre", "alias", "variantes", "profesion", *AUTHORITY_FIELDS],
        Empresa: ["nombre", "localidad", *AUTHORITY_FIELDS],
        Agrupacion: ["variantes", *AUTHORITY_FIELDS],
        AgrupacionAnio: ["nombre"],
    }
    with triggers_off():
        for model, names in texts.items():
            rows = model.objects.exclude(pk__in=[1, 2] if model is Persona else [])
            rows.update(**{name: with_awkward_end(model, name) for name in names})
        real = Documento.objects.exclude(tipo_soporte="no_disponible")
        real.update(deposito=with_awkward_end(Documento, "deposito"))
        Documento.objects.update(fechas=f"1950-1960 {AWKWARD}")
        Documento.objects.filter(pk=9).update(url=AWKWARD, url_acceso="publico")


def unzipped(content):
    with ZipFile(BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def titles(element):
    units = element.xpath("./*[local-name()='c'] | ./*[local-name()='dsc']/*")
    return [(unit.findtext("{*}did/{*}unittitle"), titles(unit)) for unit in units]


@pytest.mark.parametrize("private", [False, True])
def test_every_xml_is_valid_whatever_the_fields_hold(awkward, valid, private):
    for form in ("ead", "ead3", "dc"):
        for documents in (None, *(Documento.objects.filter(pk=pk) for pk in (1, 9, 0))):
            valid(export(form, private=private, documents=documents))
    files = unzipped(export("eac", private=private))
    assert len(files) == (25 if private else 22)
    for content in files.values():
        valid(content)


@pytest.mark.parametrize("form", ["ead", "ead3"])
def test_each_element_is_where_the_crosswalk_puts_it(form):
    Documento.objects.filter(pk=7).update(**{name: f"<{ELEMENT_NUMBERS[name]}>" for name in PROSE})
    top = etree.fromstring(export(form, documents=Documento.objects.filter(pk=7))).find("{*}archdesc")
    found = {
        "".join(each.itertext())[1:-1]: etree.QName(each).localname
        for each in (*top, *top.find("{*}did"))
        if each.get("encodinganalog")
    }
    assert top.get("level") == "collection"
    assert [found[number] for number in sorted(found)] == [
        *("unitid", "unittitle", "unitdate", "physdesc", "origination", "bioghist", "custodhist", "acqinfo"),
        *("scopecontent", "appraisal", "accruals", "arrangement", "accessrestrict", "userestrict", "langmaterial"),
        *("phystech", "otherfindaid", "originalsloc", "altformavail", "relatedmaterial", "bibliography", "odd"),
        *["processinfo"] * 3,
    ]


def test_what_is_in_no_fonds_goes_by_year_group_work_and_piece():
    root = etree.fromstring(export("ead"))
    *fonds, (_title, years) = titles(root.find("{*}archdesc"))
    assert [title for title, _held in fonds] == ["Fondo de la Peña La Cañaílla de Mentira", "Colección de carteles"]
    assert [year for year, _held in years] == sorted(year for year, _held in years)
    sections = {name: held for _year, listed in years for name, held in listed}
    work, pieces = sections["Las cartógrafas del viento"][0]
    assert work == "Las cartógrafas del viento"
    assert [title for title, _held in pieces] == [
        each.titulo for each in AgrupacionAnio.objects.get(nombre=work).obras.get(signatura=7).letras.order_by("pk")
    ]
    assert any(("Acta del jurado", []) in held for held in sections.values())
    codes = [each.text for each in root.iter("{*}unitid")]
    assert len(codes) == len(set(codes))
    assert set(codes) >= set(Documento.objects.public().values_list("codigo_referencia", flat=True))


@pytest.mark.parametrize(("form", "private"), each_once(["ead", "ead3", "atom-csv"], [True, False]))
def test_an_empty_archive_gives_back_the_same_file(awkward, run, form, private):
    Persona.objects.get(pk=15).documentos_sobre.clear()
    first = export(form, private=private)
    empty_archive()
    assert run(first).errors == []
    assert export(form, private=private).split(b"<") == first.split(b"<")
    again = run(first)
    assert (again.created, again.updated) == (0, 0)


@pytest.mark.parametrize(
    ("form", "private"), each_once(["ead", "ead3", "atom-csv", "eac", "autoridades"], [False, True])
)
def test_an_archive_is_unchanged_by_its_own_export(run, form, private):
    Documento.objects.filter(pk=3).update(notas="Dos  espacios \r\n\r\n\r\ny más")
    Persona.objects.filter(pk=4).update(wikidata="https://www.wikidata.org/wiki/Q42", historia="Una.\nDos.")
    before = snapshot()
    scope = {"entities": Persona.objects.all()} if form == "autoridades" else {}
    report = run(export("atom-csv" if scope else form, private=private, **scope))
    assert (report.errors, report.created, report.updated) == ([], 0, 0)
    assert report.unchanged > 10
    assert snapshot() == before


@pytest.mark.parametrize("form", ["eac", "atom-csv"])
def test_authorities_travel(run, form):
    said = {"fechas_existencia": "1921-1998", "historia": "Una.\n\nDos.", "lugares": "Cádiz", "funciones": "Coser"}
    said |= {"wikidata": "Q42", "viaf": "113230702", "bne": "XX1718747", "variantes": "Otra forma"}
    for model, pk in ((Persona, 3), (Empresa, 18), (Agrupacion, 19)):
        model.objects.filter(pk=pk).update(**said)
    Empresa.objects.filter(pk=18).update(tipo_empresa="institucion")
    before = [str(model.objects.get(wikidata="Q42")) for model in (Persona, Empresa, Agrupacion)]
    content = export(form, private=True, entities=Persona.objects.model._meta.pk.related_model.objects.filter(pk__gt=2))
    empty_archive()
    report = run(content)
    assert (report.errors, report.created) == ([], 22)
    assert [each.code for each in report.warnings] == ["ficha-interna"] * 3
    loaded = [model.objects.get(**{**said, "variantes": F("variantes")}) for model in (Persona, Empresa, Agrupacion)]
    assert list(map(str, loaded)) == before
    assert [each.variantes.split("\n")[0] for each in loaded] == ["Otra forma"] * 3
    assert loaded[1].tipo_empresa == "institucion"


def test_a_person_in_eac():
    Persona.objects.filter(pk=3).update(viaf="https://viaf.org/viaf/12/", bne="no sé", fechas_existencia="1921-1998")
    Documento.objects.get(pk=1).entidades_productoras.set([3])
    root = etree.fromstring(unzipped(export("eac"))["persona-3.xml"])
    assert [each.text for each in root.iter("{*}identityId")] == ["http://viaf.org/viaf/12"]
    assert root.find(".//{*}nameEntry[@status='alternative']/{*}part").text == "El Mojarra"
    assert dict(root.find(".//{*}existDates/{*}date").attrib) == {"notBefore": "1921", "notAfter": "1998"}
    related = {(each.findtext("{*}relationType"), each.findtext("*/{*}part")) for each in root.iter("{*}relation")}
    assert related >= {
        ("Integrante de", "La chirigota del Mojarra"),
        ("Productor de", Documento.objects.get(pk=1).titulo),
    }


def test_ric_says_the_same_in_both_syntaxes(awkward):
    graphs = [
        Graph().parse(data=export(form), format=syntax) for form, syntax in (("ric", "json-ld"), ("ric-ttl", "ttl"))
    ]
    assert isomorphic(*graphs)
    graph, own = graphs[0], "urn:carnaval:ES.CA.ACC:"
    series = URIRef(f"{own}documentos/3")
    assert graph.value(series, RICO.isDirectlyIncludedIn) == URIRef(f"{own}documentos/2")
    assert graph.value(series, RICO.type) == Literal("serie")
    assert (URIRef(f"{own}personas/3"), RICO.isOrWasMemberOf, URIRef(f"{own}agrupaciones/19")) in graph
    assert all((each, None, None) in graph for each in graph.objects() if str(each).startswith(own))
    # Each was looked up in RiC-O 1.1, with its domain. A new one must be too.
    assert {term.removeprefix(RICO) for triple in graph for term in triple if term.startswith(RICO)} == {
        *("Record", "RecordSet", "Person", "CorporateBody", "Concept", "identifier", "title", "name", "type", "date"),
        *("beginningDate", "endDate", "recordResourceExtent", "history", "scopeAndContent", "accruals", "note"),
        *("recordResourceStructure", "conditionsOfAccess", "conditionsOfUse", "hasRecordSetType", "hasCreator"),
        *("isDirectlyIncludedIn", "hasOrganicProvenance", "hasOrHadSubject", "isOrWasMemberOf", "hasOrHadMember"),
        *("Place", "Instantiation", "hasOrHadInstantiation", "physicalCharacteristicsNote", "carrierExtent"),
        *("CreationRelation", "thingIsSourceOfRelation", "relationHasTarget", "creationWithRole", "RoleType"),
    }


def test_atom_gets_parents_first_and_no_formula():
    Documento.objects.filter(pk=2).update(titulo="=1+1")
    Documento.objects.get(pk=1).entidades_productoras.set([3, 18])
    rows = list(csv.DictReader(StringIO(export("atom-csv", private=True).decode("utf-8-sig"))))
    assert all(int(row["parentId"] or 0) < int(row["legacyId"]) for row in rows)
    assert (rows[0]["levelOfDescription"], rows[0]["eventTypes"]) == ("Fonds", "Creation|Creation")
    assert rows[1]["title"] == "'=1+1"
    assert [row["identifier"][10:] for row in rows if row["publicationStatus"] == "Draft"] == ["F1-2", "F1-2-1"]


def test_the_finding_aid_has_all_its_text_inside_the_margins():
    long = " ".join(f"palabra{number}" for number in range(3000))
    Documento.objects.filter(pk=3).update(alcance_contenido=f"{long} {'W' * 300} (Ćiril) ñ€")
    pdf = pypdfium2.PdfDocument(export("pdf", documents=Documento.objects.filter(pk=1)))
    pages = [page.get_textpage() for page in pdf]
    words = " ".join(page.get_text_range() for page in pages).split()
    assert [word for word in words if word.startswith("palabra")] == long.split()
    assert {"(Ciril)", "ñ€", "Hojillas"} <= set(words)
    assert "Correspondencia" not in words
    assert max(page.get_rect(box)[2] for page in pages for box in range(page.count_rects())) < 545
    assert pdf.get_metadata_dict()["Title"] == "Fondo de la Peña La Cañaílla de Mentira"


@pytest.mark.parametrize("form", FORMATS)
def test_unpublishing_a_fonds_takes_its_descendants_out(form):
    def text():
        content = export(form)
        if form == "pdf":
            return "".join(page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(content))
        return (b"".join(unzipped(content).values()) if form == "eac" else content).decode()

    Documento.objects.get(pk=4).entidades_productoras.set([3])
    assert "Hojillas sueltas" in text()
    Documento.objects.filter(pk=1).update(publicado=False)
    left = text()
    assert [word for word in ("Hojillas sueltas", "F1-1", "Tango de los relojeros") if word in left] == []


@pytest.mark.parametrize("form", FORMATS)
def test_more_records_take_no_more_queries(form):
    def queries():
        with CaptureQueriesContext(connection) as taken:
            export(form)
        return len(taken)

    before = queries()
    for number in range(10):
        unit = {"titulo": "Otra", "fechas": "1950", "nivel_descripcion": "serie", "tipo_documento": "serie"}
        added = Documento.objects.create(codigo_referencia=f"N{number}", padre_id=1, **unit)
        added.entidades_productoras.add(Persona.objects.create(alias=f"N{number}", identidad_incompleta=True))
        added.lugares.add(Lugar.objects.create(nombre=f"N{number}"))
        Credito.objects.create(documento=added, entidad=added.entidades_productoras.get(), funcion_id=number + 1)
    assert queries() == before


def test_the_command(tmp_path):
    def written(form, name, *options):
        call_command("export_data", "--format", form, "--output", tmp_path / name, *options, stderr=StringIO())
        return tmp_path / name

    assert "Correspondencia" not in written("ead", "a.xml", "--root", "ES.CA.ACC/F1").read_text()
    assert 'audience="internal"' in written("ead3", "a.xml", "--root", "ES.CA.ACC/F1-2-1", "--private").read_text()
    assert written("ric", "a.ttl").read_text().startswith("@prefix")
    assert json.loads(written("ric", "a.jsonld").read_text())["@graph"]
    assert sorted(each.name for each in written("eac", "eac", "--kind", "empresas").iterdir()) == [
        *("empresa-17.xml", "empresa-18.xml")
    ]
    assert len(unzipped(written("eac", "a.zip").read_bytes())) == 22
    assert "El Mojarra" in written("atom-csv", "a.csv", "--kind", "personas").read_text()
    for form, kind in (("ead", "personas"), ("dc", "letras"), ("eac", "documentos"), ("csv", "autoridades")):
        with pytest.raises(CommandError):
            written(form, "b", "--kind", kind)
    assert not (tmp_path / "b").exists()


def test_the_api(api, visitor, monkeypatch):
    def get(client, query):
        return client.get(f"/api/v1/exportar/?{query}", HTTP_ACCEPT="application/xml")

    response = get(visitor, "formato=dc&documento=17")
    assert response["Content-Disposition"] == 'attachment; filename="documento-17-dc.xml"'
    root = etree.fromstring(response.getvalue())
    assert [root.findtext(f"{{*}}{name}") for name in ("title", "identifier", "relation")] == [
        *("Tango de los relojeros", "http://testserver/documentos/17/", "http://testserver/documentos/4/")
    ]
    assert b"<eac " in get(visitor, "formato=eac&entidad=3").getvalue()
    assert b"cuotas" in get(api, "formato=ead&privado=true").getvalue()
    assert b"cuotas" not in get(api, "formato=ead").getvalue()
    refused = ("formato=ead&documento=6", "formato=eac&entidad=15", "formato=ead&privado=true")
    assert [get(visitor, query).status_code for query in refused] == [404, 404, 401]
    assert error_codes(get(visitor, "formato=eac&documento=1")) == {"invalid"}
    assert error_codes(get(visitor, "formato=ead&documento=1&obra=1")) == {"invalid"}
    monkeypatch.setattr(export_api, "MAX_ANONYMOUS_RECORDS", 10)
    assert [get(client, "formato=ead").status_code for client in (visitor, api)] == [401, 200]
    assert get(visitor, "formato=ead&documento=1").status_code == 200


def test_each_link_of_a_public_page_downloads(client):
    tried = set()
    pages = (
        "letras/4",
        "documentos/1",
        "personas/3",
        "agrupaciones/19",
        "agrupaciones-anio/3",
        "concursos/2",
        "fondos",
    )
    for path in pages:
        links = etree.HTML(client.get(f"/{path}/").content).xpath("//nav[@class='downloads']/a/@href")
        assert len(links) >= 4, path
        for link in links:
            # A link names a format and what to write in it, and neither knows of the other.
            query = dict(parse_qsl(urlsplit(link).query))
            parts = {query.pop("formato", link), (path, *query)}
            if effort(not parts <= tried, True):
                assert len(client.get(link).getvalue()) > 300, link
                tried |= parts


def test_the_admin(admin_client, client):
    page = etree.HTML(admin_client.get("/admin/archivo/documento/1/change/").content)
    [link] = page.xpath("//a[.='Exportar']/@href")
    assert b"cuotas" not in admin_client.post(link, {"formato": "ead"}).getvalue()
    assert b"cuotas" in admin_client.post(link, {"formato": "ead", "privado": "on"}).getvalue()
    listed = admin_client.post("/admin/entidades/persona/exportar/normalizado/?q=pleamar", {"formato": "eac"})
    assert b"Pleamar" in listed.getvalue()
    client.force_login(member_of("Consulta"))
    assert b"cuotas" not in client.post(link, {"formato": "ead", "privado": "on"}).getvalue()
