import threading
import time
from datetime import date
from urllib.parse import parse_qsl

import pytest
from django.db import connection, transaction
from lxml import etree

from archivo.models import Credito, Descriptor, Documento, Funcion, Lugar, NotaConservacion, Tema
from consulta.index import functions as index
from entidades.models import Agrupacion, Persona
from ingresos.models import Ingreso
from intercambio.standards.oai import ledger, verbs
from obras.models import Letra
from tests.support import in_threads, sql, triggers_off

OWN = "oai:carnaval:documentos/"
DC = "metadataPrefix=oai_dc"
LONG_AGO = "2001-02-03T04:05:06Z"


@pytest.fixture
def ask(demo, client, valid):
    sql("UPDATE intercambio_cosecha SET fecha = %s", LONG_AGO)

    def ask(query, method="get"):
        response = getattr(client, method)("/oai", _lists(query) if isinstance(query, str) else query)
        assert (response.status_code, response["Content-Type"]) == (200, "text/xml; charset=utf-8")
        root = etree.fromstring(response.content)
        for finding_aid in list(root.iter("{*}ead")):
            valid(etree.tostring(finding_aid))
        return root if root.find(".//{*}ead") is not None else valid(root)

    return ask


def _lists(query):
    found = {}
    for name, value in parse_qsl(query, keep_blank_values=True):
        found.setdefault(name, []).append(value)
    return found


def headers(root):
    return {int(h.findtext("{*}identifier").removeprefix(OWN)): h.get("status") for h in root.iter("{*}header")}


def changed(ask):
    return headers(ask(f"verb=ListIdentifiers&{DC}&from=2001-02-04"))


@pytest.mark.parametrize("method", ["get", "post"])
def test_the_six_verbs(ask, method):
    identity = ask("verb=Identify", method).find("{*}Identify")
    assert [identity.findtext(f"{{*}}{name}") for name in ("baseURL", "earliestDatestamp")] == [
        *("http://testserver/oai", LONG_AGO)
    ]
    prefixes = [
        each.text for each in ask(f"verb=ListMetadataFormats&identifier={OWN}1", method).iter("{*}metadataPrefix")
    ]
    assert prefixes == ["oai_dc", "oai_ead"]
    sets = {each.text for each in ask("verb=ListSets", method).iter("{*}setSpec")}
    public = dict.fromkeys(Documento.objects.public().values_list("pk", flat=True))
    for prefix in prefixes:
        assert headers(ask(f"verb=ListIdentifiers&metadataPrefix={prefix}", method)) == public
        listed = ask(f"verb=ListRecords&metadataPrefix={prefix}", method)
        assert len(list(listed.iter("{*}metadata"))) == len(public)
        assert {each.text for each in listed.iter("{*}setSpec")} < sets
        record = ask(f"verb=GetRecord&metadataPrefix={prefix}&identifier={OWN}4", method)
        assert "Hojillas sueltas" in record.itertext()


def test_sets_and_dates(ask):
    def found(query):
        return set(headers(ask(f"verb=ListIdentifiers&{DC}&{query}")))

    assert found("set=fondo:1") == {1, 2, 3, 4, 8, 17}
    assert found("set=fondo") == found("set=fondo:1") | {7, 18}
    assert found("set=tipo:video") == {9, 11, 20}
    for query in ("from=2001-02-03&until=2001-02-03", f"from={LONG_AGO}&until={LONG_AGO}", "until=9999-12-31"):
        assert found(query) == found("set=tipo")
    assert found("until=2001-02-03T04:05:05Z") == found("from=2001-02-03T04:05:07Z") == set()


@pytest.mark.parametrize(
    ("code", "queries"),
    {
        "badVerb": ["", "verb=Borrar", "verb=Identify&verb=Identify"],
        "badArgument": [
            *("verb=Identify&x=1", "verb=ListRecords", f"verb=GetRecord&{DC}", f"verb=ListRecords&{DC}&{DC}"),
            *(
                f"verb=ListRecords&{DC}&{rest}"
                for rest in ("resumptionToken=a", "from=ayer", "from=2001-02-30", "set=")
            ),
            f"verb=ListRecords&{DC}&from=2002-01-01&until=2001-01-01",
            f"verb=ListRecords&{DC}&from=2001-01-01&until=2002-01-01T00:00:00Z",
            f'verb=GetRecord&{DC}&identifier=<"%01>',
        ],
        "badResumptionToken": ["verb=ListRecords&resumptionToken=a:b%01ñ", "verb=ListSets&resumptionToken=a"],
        "cannotDisseminateFormat": [
            *("verb=ListRecords&metadataPrefix=mods", f"verb=GetRecord&metadataPrefix=mods&identifier={OWN}1")
        ],
        "idDoesNotExist": [
            *(
                f"verb=GetRecord&{DC}&identifier={each}"
                for each in (f"{OWN}6", f"{OWN}{'9' * 30}", "http://example.org/1")
            ),
            "verb=ListMetadataFormats&identifier=nada",
        ],
        "noRecordsMatch": [f"verb=ListRecords&{DC}&{rest}" for rest in ("set=otro", "set=fondo:5", "until=0001-01-01")],
    }.items(),
)
def test_errors(ask, code, queries):
    for query in queries:
        root = ask(query)
        assert root.find("{*}error").get("code") == code, query
        assert bool(root.find("{*}request").attrib) == (code not in ("badVerb", "badArgument"))


def test_a_harvest_misses_nothing_while_records_change(ask, monkeypatch):
    monkeypatch.setattr(verbs, "PAGE_SIZE", 7)
    wanted = sorted(Documento.objects.public().values_list("pk", flat=True))
    page = ask(f"verb=ListRecords&{DC}")
    Documento.objects.filter(pk__in=[2, 10]).update(titulo="Otro título")
    Documento.objects.filter(pk__in=[4, 15]).update(publicado=False)
    seen = list(headers(page).items())
    while token := page.findtext(".//{*}resumptionToken"):
        page = ask({"verb": "ListRecords", "resumptionToken": token})
        assert headers(ask({"verb": "ListRecords", "resumptionToken": token})) == headers(page)
        assert ask({"verb": "ListSets", "resumptionToken": token}).find("{*}error") is not None
        seen += headers(page).items()
    assert token == ""
    assert [pk for pk, _status in seen] == wanted
    assert [pk for pk, status in seen if status] == [15, 17]


def test_a_form_in_latin_1(demo, client):
    response = client.post("/oai", "verb=Identify", "application/x-www-form-urlencoded; charset=ISO-8859-1")
    assert b"<protocolVersion>" in response.content


def test_a_token_with_nothing_left(ask, monkeypatch):
    monkeypatch.setattr(verbs, "PAGE_SIZE", 1)
    token = ask(f"verb=ListIdentifiers&{DC}&set=fondo:7").findtext(".//{*}resumptionToken")
    Documento.objects.filter(pk=18).update(padre=None)
    assert (
        ask({"verb": "ListIdentifiers", "resumptionToken": token}).find("{*}error").get("code") == "badResumptionToken"
    )


def test_sets_come_in_pages_too(ask, monkeypatch):
    whole = [each.text for each in ask("verb=ListSets").iter("{*}setSpec")]
    monkeypatch.setattr(verbs, "PAGE_SIZE", 1)
    first = ask("verb=ListSets")
    last = ask({"verb": "ListSets", "resumptionToken": first.findtext(".//{*}resumptionToken")})
    assert [each.text for page in (first, last) for each in page.iter("{*}setSpec")] == whole


def test_what_is_unpublished_or_removed_is_deleted_until_it_returns(ask):
    Documento.objects.filter(pk=1).update(publicado=False)
    Documento.objects.get(pk=14).delete()
    gone = {pk for pk, status in changed(ask).items() if status == "deleted"}
    assert gone >= {1, 2, 3, 4, 8, 14, 17} and not gone & {5, 6}
    record = ask(f"verb=GetRecord&{DC}&identifier={OWN}4")
    assert (headers(record), record.find(".//{*}metadata")) == ({4: "deleted"}, None)
    assert "fondo:1" not in ask("verb=ListSets").itertext()
    Documento.objects.filter(pk=1).update(publicado=True)
    assert [pk for pk, status in changed(ask).items() if status] == [14]


def test_a_date_moves_exactly_when_the_record_does(ask):
    def records():
        pages = [ask(f"verb=ListRecords&metadataPrefix={prefix}") for prefix in ("oai_dc", "oai_ead")]
        return {
            next(iter(headers(pair[0]))): [
                [*(s.text for s in each.iter("{*}setSpec")), *map(etree.tostring, each.iter("{*}metadata"))]
                for each in pair
            ]
            for pair in zip(*(page.iter("{*}record") for page in pages), strict=True)
        }

    lyric = Letra.objects.get(pk=4)
    edits = [
        lambda: Documento.objects.filter(pk=3).update(notas="Nueva"),
        lambda: Documento.objects.filter(pk=3).update(padre=7),
        lambda: Documento.objects.filter(pk=9).update(url_acceso="restringido"),
        lambda: Documento.objects.filter(pk=9).update(url_acceso="publico", url="https://example.org/otra"),
        lambda: Documento.objects.get(pk=1).entidades_productoras.add(23, 4),
        lambda: Documento.objects.get(pk=2).descriptores.add(1),
        lambda: Descriptor.objects.filter(pk=1).update(nombre="Otro nombre"),
        lambda: Persona.objects.filter(pk__in=[3, 4]).update(nombre="Otro"),
        lambda: Agrupacion.objects.filter(pk=23).update(alias="Los otros"),
        lambda: lyric.coautores.add(9),
        lambda: lyric.temas.add(Tema.objects.create(nombre="Otro tema")),
        lambda: Tema.objects.filter(nombre="Otro tema").update(nombre="Y otro"),
        lambda: Documento.objects.filter(pk=lyric.documento_id).update(publicado=False),
        lambda: Credito.objects.create(documento_id=3, entidad_id=9, funcion_id=1),
        lambda: Credito.objects.filter(documento=3).update(funcion=2),
        lambda: Funcion.objects.filter(pk=2).update(nombre="Otra función"),
        lambda: Funcion.objects.filter(pk=1).update(codigo="art"),
        lambda: Persona.objects.filter(pk=27).update(nombre="Otra"),
        lambda: Credito.objects.filter(documento=3).delete(),
        lambda: Documento.objects.get(pk=3).lugares.add(3),
        lambda: Lugar.objects.filter(pk=3).update(nombre="Otro lugar"),
        lambda: Documento.objects.filter(pk=19).update(medidas="Talla 54"),
    ]
    after = records()
    for number, edit in enumerate(edits):
        sql("UPDATE intercambio_cosecha SET fecha = %s; DELETE FROM carnaval_pending", LONG_AGO)
        edit()
        before, after = after, records()
        different = {pk for pk, record in after.items() if record != before[pk]}
        assert different or number == 2
        assert changed(ask).keys() == different, number
    sql("UPDATE intercambio_cosecha SET fecha = %s", LONG_AGO)
    Documento.objects.filter(pk=8).update(ubicacion="Sala 9")
    Documento.objects.get(pk=2).entidades_tratadas.add(15)
    Persona.objects.filter(pk=3).update(telefono="1", historia="Otra")
    Credito.objects.create(documento_id=2, entidad_id=15, funcion_id=1)
    NotaConservacion.objects.create(documento_id=19, fecha=date(2024, 1, 2), nota="Rota")
    Ingreso.objects.get(pk=1).documentos.add(3)
    Lugar.objects.filter(pk=3).update(descripcion="Otra")
    index.rebuild()
    assert changed(ask) == {}


def test_the_end_of_an_embargo_is_a_change(ask):
    Documento.objects.filter(pk=9).update(url_acceso="embargo", url_embargo_hasta=date(2999, 1, 1))
    index.refresh()
    with triggers_off():
        sql("DELETE FROM carnaval_pending; UPDATE intercambio_cosecha SET fecha = %s", LONG_AGO)
        Documento.objects.filter(pk=9).update(url_embargo_hasta=date(2001, 1, 1))
    ledger.lift_embargoes.__wrapped__()
    assert changed(ask) == {9: None}


def test_a_closed_archive_takes_a_token(demo, visitor, api, settings):
    settings.CARNAVAL_PUBLIC = False
    assert visitor.get("/oai?verb=Identify").status_code == 401
    listed = api.get(f"/oai?verb=ListRecords&{DC}").content
    assert b"Hojillas" in listed and b"cuotas" not in listed


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("is_the_first", [False, True])
def test_a_harvest_waits_for_a_commit_that_has_dated_its_changes(demo, is_the_first):
    Documento.objects.filter(pk=3).update(notas="Anterior")
    if is_the_first:
        sql("DELETE FROM carnaval_commit_turn")
    dated = threading.Event()

    def write():
        with transaction.atomic():
            Documento.objects.filter(pk=3).update(notas="Nueva")
            connection.check_constraints()
            dated.set()
            time.sleep(0.5)

    def harvest():
        dated.wait(10)
        ledger.settled_time()
        return Documento.objects.get(pk=3).notas

    assert in_threads(write, harvest)[1] == "Nueva"
