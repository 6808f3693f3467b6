"""Credits, places, objects and accession numbers, out to each format and in from it."""

import csv
import subprocess
from io import BytesIO, StringIO
from zipfile import ZipFile

import pymarc
import pypdfium2
import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from lxml import etree
from rdflib import SKOS, Graph, Namespace, URIRef

from archivo.models import Credito, Descriptor, Documento, Funcion, Lugar, NotaConservacion
from carnaval.core.history.actors import acting
from carnaval.core.history.models import Via
from entidades.models import Empresa, Persona
from ingresos.models import Ingreso
from intercambio.standards import relators
from intercambio.standards.formats import FORMATS
from tests.intercambio.legacy.support import marc, program
from tests.intercambio.standards.support import component, empty_archive, export, finding_aid
from tests.support import snapshot

RICO = Namespace("https://www.ica.org/standards/RiC/ontology#")
PHOTO, COSTUME = "Fotografía del tipo en la cabalgata", "Traje del que pide la vez"
MATERIALS, SIZE = "Franela, cartón y gomaespuma.", "Talla 52. El carrito mide 90 × 40 cm."
LINE = "Álbum familiar, colección particular"


def only(*ids):
    return {"documents": Documento.objects.filter(pk__in=ids)}


def credits():
    return sorted((each.funcion.nombre, str(each.entidad)) for each in Credito.objects.all())


def tree():
    return {each.nombre: [wider.nombre for wider in each.generales.all()] for each in Lugar.objects.all()}


def names(rows):
    return sorted(map(str, rows.all()))


def text_of(form, content):
    if form == "pdf":
        return " ".join(" ".join(p.get_textpage().get_text_range() for p in pypdfium2.PdfDocument(content)).split())
    if form == "eac":
        with ZipFile(BytesIO(content)) as archive:
            content = b"".join(map(archive.read, archive.namelist()))
    return content.decode()


@pytest.fixture
def photographer(demo):
    person = Persona.objects.get(pk=27)
    return f"{person.apellido1} {person.apellido2}, {person.nombre}"


@pytest.mark.parametrize(("form", "role"), [("ead", "role"), ("ead3", "relator")])
def test_ead_has_each_in_its_element(photographer, form, role):
    root = etree.fromstring(export(form, private=True, **only(14, 19)))

    def texts(path):
        return sorted("".join(each.itertext()) for each in root.iterfind(f".//{{*}}{path}"))

    assert texts(f"origination[@label='Fotografía']/{{*}}persname[@{role}='pht']") == [photographer]
    assert texts("controlaccess/{*}geogname") == ["Barrio del Espejismo"]
    assert (texts("physfacet"), texts("dimensions")) == ([MATERIALS], [SIZE])
    assert LINE in texts("prefercite")
    assert texts("acqinfo[@audience='internal']/{*}p/{*}num") == ["2020/1", "2024/1"]


def test_dublin_core_ric_atom_and_the_finding_aid(photographer):
    root = etree.fromstring(export("dc", **only(14, 19)))
    said = {(etree.QName(each).localname, each.text) for each in root.iter()}
    assert said >= {("contributor", f"{photographer} (Fotografía)"), ("coverage", "Barrio del Espejismo")}
    assert said >= {("type", "PhysicalObject"), ("format", MATERIALS), ("format", SIZE), ("rights", LINE)}

    graph = Graph().parse(data=export("ric-ttl", **only(14, 19)), format="ttl")
    relation = graph.value(URIRef("urn:carnaval:ES.CA.ACC:documentos/14"), RICO.thingIsSourceOfRelation)
    assert str(graph.value(graph.value(relation, RICO.relationHasTarget), RICO.name)) == photographer
    assert graph.value(graph.value(relation, RICO.creationWithRole), SKOS.closeMatch).endswith("/relators/pht")
    assert list(map(str, graph.objects(None, RICO.carrierExtent))) == [SIZE]

    sheet = export("atom-csv", private=True, **only(14, 19)).decode("utf-8-sig")
    rows = {row["title"]: row for row in csv.DictReader(StringIO(sheet))}
    events = zip(*(rows[PHOTO][f"event{name}"].split("|") for name in ("Actors", "Types", "Descriptions")), strict=True)
    assert (photographer, "Contribution", "Fotografía") in events
    assert (rows[PHOTO]["placeAccessPoints"], rows[PHOTO]["accessionNumber"]) == ("Barrio del Espejismo", "2024/1")
    assert rows[COSTUME]["extentAndMedium"].endswith(f"Materiales: {MATERIALS}\n\nMedidas: {SIZE}")

    printed = text_of("pdf", export("pdf", **only(14, 19)))
    for text in (f"Créditos: {photographer} (Fotografía)", "Lugares: Barrio del Espejismo", f"Medidas: {SIZE}", LINE):
        assert text in printed


def test_marc_has_each_in_its_field(photographer, valid, tmp_path):
    valid(export("marcxml", private=True, **only(14, 19)))
    (path := tmp_path / "a.mrc").write_bytes(export("marc", private=True, **only(14, 19)))
    assert {each["245"]["a"]: each.leader[6] for each in pymarc.MARCReader(path.read_bytes())} == {
        PHOTO: "k",
        COSTUME: "r",
    }
    dumped = subprocess.run([program("yaz-marcdump"), path], capture_output=True, check=True).stdout.decode()
    assert set(dumped.splitlines()) >= {
        *(f"700 1  $a {photographer} $e Fotografía $4 pht", "651  4 $a Barrio del Espejismo", f"524    $a {LINE}"),
        *(f"340    $a {MATERIALS} $2 local", f"340    $b {SIZE}", "541 0  $e 2024/1"),
    }


def test_no_public_export_has_a_hidden_person_an_accession_or_a_condition_note(demo):
    Credito.objects.create(documento_id=14, entidad_id=15, funcion=Funcion.objects.create(nombre="Iluminación"))
    Persona.objects.filter(pk__in=[15, 26]).update(apellido1="Secreto")
    Ingreso.objects.filter(pk=2).update(numero="Secreto/1")
    NotaConservacion.objects.update(nota="Secreto")
    for form in FORMATS:
        public = text_of(form, export(form))
        assert "Secreto" not in public and "Iluminación" not in public, form
    assert "Iluminación" in export("ead", private=True).decode()


@pytest.mark.parametrize("form", ["ead", "ead3", "atom-csv", "marc"])
def test_what_is_written_is_read_back(demo, run, form):
    def held():
        return {
            each.titulo: (
                sorted(
                    (c.funcion.nombre, c.funcion.codigo, str(c.entidad), c.entidad.tipo_entidad)
                    for c in each.creditos.all()
                ),
                *(names(each.lugares), each.materiales, each.medidas, each.linea_credito, each.tipo_documento),
            )
            for each in Documento.objects.filter(titulo__in=[PHOTO, COSTUME])
        }

    family = Empresa.objects.create(nombre="Familia Ola", tipo_empresa="familia", localidad="Rota", provincia="Cádiz")
    for entity, name, code in ((27, "Fotografía aérea", "pht"), (17, "Autor", ""), (family.pk, "Costura", "")):
        Credito.objects.create(
            documento_id=19, entidad_id=entity, funcion=Funcion.objects.create(nombre=name, codigo=code)
        )
    Documento.objects.get(pk=19).lugares.add(Lugar.objects.create(nombre="Calle Sol; esquina -- Luna | Mar."))
    Documento.objects.filter(pk=19).update(caracteristicas_fisicas="Frágil", medidas="2 m^2\nTalla 52.")
    before, content = held(), export(form, **only(14, 19))
    empty_archive()
    assert run(content).errors == []
    assert held() == before
    assert Documento.objects.get(titulo=COSTUME).tipo_soporte == "objeto"
    assert not Persona.objects.get(creditos__documento__titulo=PHOTO).documentos_producidos.exists()
    assert not Descriptor.objects.filter(nombre__startswith="Barrio").exists()
    assert "Lugar" not in "".join(Documento.objects.values_list("notas", flat=True))
    stored = snapshot()
    assert run(content).updated == 0
    assert snapshot() == stored


@pytest.mark.parametrize("form", ["ead", "atom-csv"])
def test_a_hidden_persons_credit_stays_private_in_another_archive(demo, run, form):
    Credito.objects.create(documento_id=14, entidad_id=15, funcion_id=3)
    surname, content = Persona.objects.get(pk=15).apellido1, export(form, private=True, **only(14))
    assert run(content).updated == 0
    empty_archive()
    assert run(content).errors == []
    assert f"Cámara: {surname}" in Documento.objects.get(titulo=PHOTO).gestion.observaciones
    assert surname not in export(form).decode()
    assert Ingreso.objects.get().numero == "2024/1"


def test_places_travel_as_skos(demo, run, tmp_path):
    call_command("export_data", "--format", "skos", "--output", path := tmp_path / "a.ttl", stderr=StringIO())
    before = tree()
    empty_archive()
    assert run(path.read_bytes()).errors == []
    assert tree() == before != {}


def test_a_plain_member_and_a_credit_are_relations(demo):
    with ZipFile(BytesIO(export("eac"))) as archive:
        member, credited = (etree.fromstring(archive.read(f"persona-{pk}.xml")) for pk in (13, 27))

    def related(root):
        return {(each.findtext("{*}relationType"), each.findtext("*/{*}p")) for each in root.iter("{*}relation")}

    assert ("Integrante de", "Integrante") in related(member)
    assert related(credited) == {("Interviene en", "Fotografía"), ("Interviene en", "Cámara")}


@pytest.mark.parametrize(
    ("coded", "worded", "meant"),
    [
        (["pht", "http://id.loc.gov/vocabulary/relators/ill.html"], [], ["Fotografía", "Ilustración"]),
        (["600", "070", "730"], [], ["Fotografía", "Traducción"]),
        (["Photographer (pht)", "aut ill"], [], ["Fotografía", "Ilustración"]),
        (["trad.", "fot"], [], ["Traducción", "Fotografía"]),
        ([], ["fot.", "il.,", "imp"], ["Fotografía", "Ilustración", "Imprenta"]),
        ([], ["ed. lit. y trad.", "col."], ["Edición del texto", "Traducción", "Colaboración"]),
        (["aui"], ["prologuista"], ["Prólogo"]),
        (["aut", "ppt"], ["autor,", "titiritero."], ["Titiritero"]),
        (["xyz", "999"], [], ["Función «xyz»", "Función «999»"]),
        (["http://rdaregistry.info/Elements/w/P10056"], ["fotógrafa"], ["Fotografía"]),
        (["Creator", "subject", " ", "."], ["joint author.", "coaut."], []),
    ],
)
def test_roles_however_they_are_written(coded, worded, meant):
    assert [role.name for role in relators.roles(coded, worded)] == meant


BOOK = marc(
    *(
        "001 1",
        "100 1 $aOla, Ana,$eautora.",
        "245 10$aCoplas",
        "260   $aCádiz :$bEl autor,$c1950$e(Rota :$fGráficas Sur)",
    ),
    *("651  4$aRota.", "651  4$aTarifa$xHistoria", "752   $aEspaña$bCádiz$dCádiz$fLa Viña."),
    *("700 1 $aMar, Luis,$d1900-1950,$efot.$4pht", "700 1 $aMar, Luis,$d1960-$eil.", "700 1 $aSal, Eva$eprol."),
    *("710 2 $aAteneo.$bTaller,$etitiritero", "711 2 $aJornadas$eComité$jorganizador"),
)
BOOKS_CREDITS = [
    *(("Fotografía", "Luis Mar"), ("Ilustración", "Luis Mar"), ("Imprenta", "Gráficas Sur")),
    *(("Organización", "Jornadas"), ("Prólogo", "Eva Sal"), ("Titiritero", "Ateneo. Taller")),
]


def test_marc_21_gives_credits_and_places(run):
    assert run(BOOK).errors == []
    book = Documento.objects.get(titulo="Coplas")
    assert credits() == BOOKS_CREDITS
    assert Persona.objects.get(creditos__funcion__codigo="pht").fechas_existencia == "1900-1950"
    assert Funcion.objects.get(nombre="Prólogo").codigo == "aui"
    assert book.entidades_productoras.count() == 6
    assert (names(book.lugares), names(book.descriptores)) == (["La Viña", "Rota", "Tarifa"], ["Tarifa -- Historia"])
    assert tree() == {"Rota": [], "Tarifa": [], "La Viña": ["Cádiz"], "Cádiz": ["España"], "España": []}


def test_unimarc_and_realia(run):
    thing = bytearray(
        marc("001 2", "245 10$aPito", "264  3$aRota :$bTalleres Mar,", "300   $a1 pito ;$c9 cm", "340   $acaña")
    )
    thing[6] = ord("r")
    foreign = marc("001 3", "200 1 $aCoplas", "607   $aRota", "700  1$aOla$bAna$4070", "702  1$aMar$bLuis$4440$4600")
    assert run(bytes(thing) + foreign).errors == []
    assert credits() == [("Fabricación", "Talleres Mar"), ("Fotografía", "Luis Mar"), ("Ilustración", "Luis Mar")]
    stored = Documento.objects.values_list("tipo_documento", "tipo_soporte", "materiales", "medidas")
    assert stored.get(titulo="Pito") == ("objeto", "objeto", "caña", "9 cm")
    assert names(Documento.objects.get(titulo="Coplas").lugares) == ["Rota"]


def test_a_place_keeps_its_broader_term_and_makes_no_cycle(run):
    paths = ("$aEspaña$dCórdoba", "$aArgentina$dCórdoba", "$aCórdoba$dEspaña")
    report = run(b"".join(marc(f"001 {at}", f"245 10$aLibro {at}", f"752   {path}") for at, path in enumerate(paths)))
    assert report.errors == []
    assert [each.row for each in report.warnings if each.code == "coincidencia-dudosa"] == [2]
    assert tree() == {"Córdoba": ["España"], "España": []}


def test_more_credits_and_places_take_no_more_queries(run):
    def queries(numbers):
        fields = ("001 {}", "245 10$aLibro {}", "700 1 $aMar{}, Luis$efot.", "752   $aEspaña$dPueblo {}")
        content = b"".join(marc(*(field.format(number) for field in fields)) for number in numbers)
        with CaptureQueriesContext(connection) as taken:
            assert run(content).errors == []
        return len(taken)

    queries(range(2))
    # But for ids, which are drawn in growing blocks.
    assert queries(range(10, 110)) < queries(range(2, 6)) + 30


def test_what_an_archivist_took_away_does_not_come_back(run):
    run(BOOK)
    with acting(Via.ADMIN):
        Credito.objects.filter(funcion__nombre="Imprenta").delete()
        Empresa.objects.get(nombre="Gráficas Sur").delete()
        Documento.objects.get(titulo="Coplas").lugares.remove(place := Lugar.objects.get(nombre="Rota"))
        place.delete()
        Lugar.objects.get(nombre="Cádiz").generales.clear()
    before, report = snapshot(), run(BOOK)
    assert snapshot() == before
    assert {each.code for each in report.warnings} >= {"correccion-conservada", "borrado-despues"}


def test_a_suppressed_record_publishes_no_name_and_no_place(run):
    hidden = marc(
        "001 1",
        "245 10$aCoplas",
        "260   $aRota$fGráficas Sur",
        "700 1 $aMar, Luis$efot.",
        "752   $aEspaña$dRota",
        "942   $n1",
    )
    assert run(hidden).errors == []
    assert (credits(), tree(), Empresa.objects.count()) == ([], {}, 0)
    notes = Documento.objects.get(titulo="Coplas").notas
    assert all(text in notes for text in ("Fotografía: Mar, Luis", "Imprenta: Gráficas Sur", "Lugar: Rota, España"))


@pytest.mark.parametrize("role", ["role", "relator"])
def test_ead_gives_credits_places_and_measurements(run, role):
    did = f"""<origination><persname {role}="pht">Mar, Luis</persname><corpname {role}="Productor">Peña</corpname>
        </origination><physdesc>1 traje <dimensions unit="cm">90 x 40</dimensions>
        <physfacet type="material">raso</physfacet></physdesc>"""
    points = f"""<controlaccess><corpname {role}="Printer (prt)">Gráficas Sur</corpname><name {role}="ill">Ola</name>
        <persname {role}="subject">Sal, Eva</persname><geogname>Rota</geogname><geogname>Tarifa--Historia</geogname>
        <geogname encodinganalog="752">España--Conil</geogname></controlaccess>"""
    draft = component("Borrador", "<controlaccess><geogname>Zahara</geogname></controlaccess>", 'audience="internal"')
    assert run(finding_aid(component("Traje", points, did=did) + draft)).errors == []
    costume = Documento.objects.get(titulo="Traje")
    assert credits() == [("Fotografía", "Luis Mar"), ("Imprenta", "Gráficas Sur")]
    assert names(costume.entidades_productoras) == ["Luis Mar", "Peña"]
    assert (costume.medidas, costume.materiales) == ("90 x 40 cm", "raso")
    assert tree() == {"Rota": [], "Tarifa": [], "Conil": ["España"], "España": []}
    assert [note for note in costume.notas.split("\n\n") if note.startswith(("Lugar", "Ilus"))] == [
        *("Lugar: Tarifa--Historia", "Ilustración: Ola")
    ]
    assert "Lugar: Zahara" in Documento.objects.get(titulo="Borrador").notas


def test_atom_links_places_and_accessions_and_publishes_no_number(run):
    Ingreso.objects.create(numero="2020/7", tipo_ingreso="compra")
    sheet = """legacyId,identifier,title,levelOfDescription,placeAccessPoints,accessionNumber,culture
1,A,Fondo,Fonds,Rota|Conil,2020/7|2021-4,es
1,A,Fonds,Fonds,,2020/7|2021-4,en
"""
    assert "ingreso-creado" in {each.code for each in run(sheet).warnings}
    fonds = Documento.objects.get()
    assert (names(fonds.lugares), names(fonds.ingresos)) == (["Conil", "Rota"], ["2020/7 (Compra)", "2021-4 (Otro)"])
    assert "202" not in fonds.notas and "Rota" not in fonds.notas
    # As an earlier version stored it.
    kept = fonds.notas
    with acting(Via.IMPORTACION):
        Documento.objects.update(notas=f"Lugares: Rota; Conil\n\nNúmero de ingreso: 2020/7; 2021-4\n\n{kept}")
    assert run(sheet).updated == 1
    assert Documento.objects.get().notas == f"Lugares: Rota; Conil\n\n{kept}"
