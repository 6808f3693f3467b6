from io import StringIO

import pytest
from django.core.management import call_command
from rdflib import SKOS, Graph, Literal

from archivo.models import Descriptor, Documento, Tema
from consulta.search import search
from intercambio.importing.pipeline import import_files
from taller.duplicates.merging import merge, unmerge
from tests.consulta.asking import found, lyric, lyrics
from tests.support import refused, snapshot

PREFIXES = "# Un tesauro\n@prefix skos: <http://www.w3.org/2004/02/skos/core#> .\n@prefix : <http://example.org/> .\n"
RDF = '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:s="http://www.w3.org/2004/02/skos/core#">'


def load(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "tesauro").write_bytes(text.encode(encoding))
    return import_files([tmp_path / "tesauro"], **options)


def thesaurus(model=Tema):
    return {
        term.nombre: (
            term.descripcion,
            sorted(term.variantes.splitlines()),
            sorted(map(str, term.generales.all())),
            sorted(map(str, term.related())),
            term.uri,
        )
        for term in model.objects.all()
    }


def export(path, *options):
    call_command("export_data", "--format", "skos", "--output", path, *options, stderr=StringIO())
    return Graph().parse(path)


def test_a_search_widens_to_synonyms_and_narrower_terms_and_says_so(visitor):
    unemployment = Tema.objects.create(nombre="Paro", variantes="Falta de trabajo")
    unemployment.generales.add(6)
    lyric("Clasificada", temas=[unemployment])
    lyric("Nombrada", "por la falta de trabajo")
    assert lyrics("paro") == lyrics("falta de trabajos") == ["Clasificada", "Nombrada"]
    assert lyrics("sociedad") == ["Clasificada", "El mapa", "Nombrada", "Salitre"]
    assert lyrics('tema:"sociedad"') == lyrics("tema:exilio") == ["Clasificada", "El mapa", "Salitre"]
    assert lyrics('"sociedad"') == []
    assert lyrics("exilio NO paro") == ["El mapa", "Salitre"]
    assert visitor.get("/api/v1/buscar/?q=Exilio+mapa").json()["ampliaciones"] == [
        {"escrito": "Exilio", "termino": "Emigración", "sinonimos": ["Emigrantes", "Exilio"], "especificos": ["Paro"]}
    ]
    assert "Términos más específicos: Paro." in visitor.get("/buscar/?q=exilio").text
    assert search("piropo", private=False).widenings == []


def test_descriptors_widen_too():
    Descriptor.objects.create(nombre="Impresos", variantes="Papelería").especificos.add(
        Descriptor.objects.called("Libreto").get()
    )
    assert str(Documento.objects.get(pk=8)) in found("papeleria")


def test_a_synonym_typed_or_imported_is_its_term(api, tmp_path):
    Descriptor.objects.filter(nombre="Cartel").update(variantes="Póster")
    assert api.patch("/api/v1/letras/4/", {"temas": ["exilio"]}).json()["temas"] == [
        {"id": 6, "etiqueta": "Emigración"}
    ]
    assert load(tmp_path, "codigo_referencia,descriptores\nES.CA.ACC/F1,poster\n").id
    assert [str(each) for each in Documento.objects.get(pk=1).descriptores.all()] == ["Cartel"]
    report = load(tmp_path, "tema,variantes,descripcion\nExilio,Destierro,Otra\n")
    assert [warning.code for warning in report.warnings] == ["sinonimo"]
    assert thesaurus()["Emigración"][:2] == ("", ["Destierro", "Emigrantes", "Exilio"])


def test_merging_a_term_with_its_broader_one_and_back():
    before = thesaurus()
    fusion = merge(Tema.objects.get(pk=7), Tema.objects.get(pk=6))
    assert thesaurus()["Sociedad"][1:3] == (["Emigración", "Emigrantes", "Exilio"], [])
    unmerge(fusion)
    assert thesaurus() == before
    with refused("protegido"):
        Tema.objects.get(pk=7).delete()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_skos_adds_to_what_the_archive_has(tmp_path, encoding):
    text = """
        :a a skos:Concept; skos:prefLabel "Migration"@en, "Emigración"@es-ES; skos:altLabel "Diáspora"@es, "Exodus"@en;
            skos:narrower :b; skos:related :c; skos:definition "Irse; a veces, volver."@es .
        :b a skos:Concept; skos:prefLabel "Ida; y vuelta"; skos:broader :c, :fuera .
        :c a skos:Concept; skos:prefLabel "Travel"@en; skos:altLabel "emigración" .
        :grupo a skos:Collection; skos:prefLabel "Grupo"@es .
    """
    report = load(tmp_path, (PREFIXES + text).replace("\n", "\r\n"), encoding)
    assert {warning.code for warning in report.warnings} - {"codificacion-deducida"} == {"sin-nombre", "sinonimo"}
    terms = thesaurus()
    synonyms = ["Diáspora", "Emigrantes", "Exilio"]
    assert terms["Emigración"] == (
        "Irse; a veces, volver.",
        synonyms,
        ["Sociedad"],
        ["Travel"],
        "http://example.org/a",
    )
    assert terms["Ida; y vuelta"][2] == ["Emigración", "Travel"]
    assert len(terms) == 9


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (PREFIXES + ':a a skos:Concept; skos:prefLabel "Sin cerrar', "skos-mal-formado"),
        (PREFIXES + ":a :b " + "[ :c " * 5000, "skos-mal-formado"),
        (PREFIXES, "skos-mal-formado"),
        (RDF + "<s:Concept>", "skos-mal-formado"),
        ('<!DOCTYPE r [<!ENTITY e SYSTEM "otro.txt">]>' + RDF + "</rdf:RDF>", "skos-mal-formado"),
        (
            PREFIXES
            + "".join(f':{a} a skos:Concept; skos:prefLabel "{a}"; skos:broader :{b} .' for a, b in ("ab", "ba")),
            "tesauro-sin-ciclos",
        ),
    ],
    ids=["cut", "deep", "empty", "cut-xml", "entity", "cycle"],
)
def test_a_faulty_thesaurus_loads_nothing(tmp_path, text, code):
    before = snapshot()
    assert {error.code for error in load(tmp_path, text).errors} == {code}
    assert snapshot() == before


@pytest.mark.parametrize("name", ["salida.ttl", "salida.rdf"])
def test_skos_out_and_in_again(tmp_path, name):
    Tema.objects.create(
        nombre='<"Raro" & más>', descripcion="Dos\nlíneas", uri="http://example.org/raro"
    ).generales.add(1, 2)
    Descriptor.objects.filter(pk=1).update(variantes="Copla")
    before = thesaurus(), thesaurus(Descriptor)
    graph = export(tmp_path / name)
    assert (None, SKOS.altLabel, Literal("Exilio", lang="es")) in graph
    assert len(list(graph[: SKOS.narrower])) == len(list(graph[: SKOS.broader])) == 8
    for through in (Tema.generales.through, Tema.relacionados.through):
        through.objects.all().delete()
    Tema.objects.filter(pk__gt=7).delete()
    Tema.objects.update(variantes="", descripcion="")
    Descriptor.objects.update(variantes="")
    assert import_files([tmp_path / name]).errors == []
    assert (thesaurus(), thesaurus(Descriptor)) == before


def test_an_odd_uri_or_character_still_exports(tmp_path, admin_client):
    Tema.objects.update(uri="http://example.org/con espacio<", descripcion="Timbre \x07")
    assert len(list(export(tmp_path / "temas.xml", "--kind", "temas")[: SKOS.inScheme])) == 7
    assert b"skos:prefLabel" in admin_client.get("/admin/archivo/tema/exportar/skos/").getvalue()


def test_the_unesco_slice(samples, tmp_path):
    turtle, xml = (samples / f"skos/unesco-slice.{suffix}" for suffix in ("ttl", "rdf"))
    assert import_files([turtle]).errors == []
    loaded, source = snapshot(), Graph().parse(turtle)
    assert import_files([xml]).errors == [] and snapshot() == loaded
    written = export(tmp_path / "temas.ttl", "--kind", "temas")
    concepts = set(source.subjects(None, SKOS.Concept))
    assert len(concepts) == 264
    for predicate in (SKOS.broader, SKOS.related):
        assert {pair for pair in source[:predicate] if concepts >= set(pair)} == {
            pair for pair in written[:predicate] if concepts >= set(pair)
        }
    assert {pair for pair in source[: SKOS.prefLabel] if pair[0] in concepts and pair[1].language == "es"} <= set(
        written[: SKOS.prefLabel]
    )
