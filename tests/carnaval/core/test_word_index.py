"""`q` on documents: the index finds what reading every row finds."""

from random import Random

import pytest
from django.contrib.auth.models import AnonymousUser
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from archivo.models import CodigoAnterior, Documento, GestionDocumento
from carnaval.core.lists import hits, lookup, paging
from carnaval.core.rules import change
from carnaval.core.text import fold
from tests.support import results, sql

# A title, a code, other identifiers, and a former code.
TEXTS = [
    ("La Viña, de noche", "ES.CA/3.2.15", "", "viejo-7"),
    ("LA VIN\u0303A y el CORAZÓN", "ES.CA/3.21.5", "Peña Nº 7/b\nCOL-118", ""),
    ("Adivi\u00adnanza al 100% de_noche", "ES.CA/32", "", "guitarra/9"),
    ("Guitarra d'oro: a\\b & (c|d) !e:*", "ES.CA/abcd-1 bcde-1", "", ""),
    ("Otorrinolaringólogos", "ES.CA/1234.2345", "", ""),
    ("otorrinolari torrinolarin laringologos", "ES.CA/12345", "", ""),
    ("Карнавал Ærø straße 嘉年华\tfin\u00a0final", "ES.CA/7", "", ""),
    ("relleno " * 700 + "guitarrón", "ES.CA/8", "", "viejo-8"),
]


@pytest.fixture
def documents(db):
    texts = {}
    for title, code, others, former in TEXTS:
        values = {"fechas": "1990", "tipo_documento": "fondo", "nivel_descripcion": "fondo"}
        document = Documento.objects.create(
            titulo=title, codigo_referencia=code, otros_identificadores=others, **values
        )
        if former:
            CodigoAnterior.objects.create(documento=document, codigo=former)
        texts[document.pk] = fold(f"{title} {code} {others} {former}").replace("ñ", "n")
    return texts


def found(text):
    return lookup.matching(Documento.objects.all(), text, AnonymousUser())


@pytest.mark.parametrize("kept", [hits.KEPT_IDS, 0])
def test_any_parts_of_words_find_the_rows_that_have_them(documents, monkeypatch, kept):
    monkeypatch.setattr(hits, "_PATIENCE_MS", 60_000)
    monkeypatch.setattr(hits, "KEPT_IDS", kept)
    random = Random(1)
    words = sorted({word for each in TEXTS for word in " ".join(each).split()})

    def part():
        word = random.choice(words)
        return word[(start := random.randrange(len(word))) : random.randint(start + 1, len(word))]

    asked = ["%", "_", "'", "\\", "0%", "e_n", "d_oro", "ñ", "12345", "abcde-1", "otorrinolarin", "zz", "ausente"]
    asked += ["viña viejo", "la viejo-7", "guitarra noche", "guitarr viejo", "3.2 ón", "noche,", "fin final"]
    for text in [*asked, *words, *(part() for _ in range(60)), *(f"{part()} {part()}" for _ in range(20))]:
        expected = [pk for pk, whole in documents.items() if all(word in whole for word in lookup.words_of(text))]
        ids = found(text).order_by("pk").values_list("pk", flat=True)
        assert (list(ids), list(ids[:50]), paging.count(ids)) == (expected, expected, len(expected)), text


@pytest.mark.usefixtures("demo")
@pytest.mark.parametrize(("kept", "patience"), [(hits.KEPT_IDS, 0), (2, 0), (2, 60_000)])
def test_lists_answer_as_with_no_index(admin_client, visitor, monkeypatch, kept, patience):
    def answers():
        completing = {"app_label": "archivo", "model_name": "documento", "field_name": "padre"}
        for text in ("a", "de la", "cadiz", "pasodobles", "ES.CA", "zzz"):
            page = admin_client.get("/admin/archivo/documento/", {"q": text}).context["cl"]
            yield page.result_count, [each.pk for each in page.result_list]
            yield admin_client.get("/admin/autocomplete/", {"term": text, **completing}).json()["results"]
            yield results(visitor.get("/api/v1/documentos/", {"q": text, "fields": "id"}))

    Documento.objects.filter(pk=8).update(publicado=False)
    monkeypatch.setattr(hits, "KEPT_IDS", kept)
    monkeypatch.setattr(hits, "_PATIENCE_MS", patience)
    indexed = list(answers())
    monkeypatch.setattr(lookup, "_is_indexed", lambda model: False)
    assert indexed == list(answers())
    assert all(indexed[:3])


def test_the_count_of_many_hits_is_exact_while_few_of_them_are_listed(documents, monkeypatch):
    monkeypatch.setattr(hits, "KEPT_IDS", 4)
    monkeypatch.setattr(paging, "EXACT_UP_TO", 3)
    assert isinstance(paging.count(found("es.ca")), paging.Estimate)
    last = paging.count(found("es.ca").filter(pk__in=list(documents)[-3:]))
    assert (last, type(last)) == (3, int)


@pytest.mark.django_db(transaction=True)
def test_hits_are_counted_without_reading_their_rows(documents):
    first, second, *_others = documents
    Documento.objects.filter(pk=first).update(publicado=False)
    everything, shown = found("viña"), lookup.matching(Documento.objects.public(), "viña", AnonymousUser())
    with CaptureQueriesContext(connection) as queries:
        assert (paging.count(everything), paging.count(shown)) == (3, 2)
    assert ["archivo_documento" in query["sql"] for query in queries] == [False]
    with transaction.atomic():
        Documento.objects.filter(pk=second).update(publicado=False)
        assert paging.count(shown) == 1


def test_a_sample_estimates_very_many_hits_and_never_stands_for_a_count(documents, monkeypatch):
    """Of 3,000 documents, 900 have «x1». A third of those are hidden, and 30 have an `orden`."""
    monkeypatch.setattr(hits, "MANY", 120)
    monkeypatch.setattr(paging, "EXACT_UP_TO", 100)
    values = {"fechas": "1990", "tipo_documento": "fondo", "nivel_descripcion": "fondo"}
    titles = [f"{'x1' if n % 10 < 3 else 'otro'} {'y1' * (n % 30 == 0)}" for n in range(3000)]
    with change():
        made = Documento.objects.bulk_create(
            Documento(
                titulo=title, codigo_referencia=f"F{n}", publicado=n % 10 != 1, orden=None if n % 100 else 1, **values
            )
            for n, title in enumerate(titles)
        )
        GestionDocumento.objects.bulk_create(GestionDocumento(documento=each) for each in made)
    sql("ANALYZE archivo_documento")
    with CaptureQueriesContext(connection) as queries:
        everything = found("x1")
        whole, shown = paging.count(everything), paging.count(everything.public())
    assert not any(query["sql"].startswith("WITH hits") for query in queries)
    assert (type(whole), type(shown)) == (paging.Estimate, paging.Estimate)
    assert (whole, shown) == (pytest.approx(900, rel=0.2), pytest.approx(600, rel=0.2))
    exact = paging.count(everything.filter(orden=1)), paging.count(everything, seen=800), paging.count(found("y1"))
    assert [(each, type(each)) for each in exact] == [(30, int), (900, int), (100, int)]


@pytest.mark.parametrize("text", ["guitarra", "3.2.15", "la viña", "z", "e"])
def test_no_table_is_read_whole(documents, text):
    sql("ANALYZE archivo_documento, archivo_codigoanterior")
    with CaptureQueriesContext(connection) as queries:
        found(text)
    plan = "\n".join(line for (line,) in sql(f"EXPLAIN {queries[-1]['sql']}"))
    assert plan.count("Index Scan on documento_palabras") == 2
    assert "Index Scan on codigoanterior_palabras" in plan


def test_a_private_field_is_never_asked_of_the_index(documents, monkeypatch):
    monkeypatch.setattr(Documento, "public_fields", ("titulo",))
    monkeypatch.setattr(lookup, "_is_indexed", lookup._is_indexed.__wrapped__)
    assert (found("col-118").count(), found("corazon").count()) == (0, 1)
