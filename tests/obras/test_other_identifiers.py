"""The numbers that a document already had: stored, found, shown and kept."""

import json

import pytest
from django.core.management import call_command

from archivo.models import Documento
from carnaval.core.text import lines
from entidades.models import AgrupacionAnio
from obras.models import Obra
from taller.duplicates.merging import merge
from tests.support import results

pytestmark = pytest.mark.usefixtures("demo")

NUMBERS = ["COL-118", "Peña Nº 7/b"]


def stored(pk):
    return lines(Documento.objects.get(pk=pk).otros_identificadores)


def test_they_are_written_found_and_shown(api, visitor, admin_client):
    answer = api.patch("/api/v1/documentos/8/", {"otros_identificadores": NUMBERS}, format="json").json()
    assert (
        answer["otros_identificadores"]
        == visitor.get("/api/v1/documentos/8/").json()["otros_identificadores"]
        == NUMBERS
    )
    for query in ({"otros_identificadores": "peña  nº 7/B"}, {"q": "col-118"}):
        assert [row["id"] for row in results(visitor.get("/api/v1/documentos/", query))] == [8]
    assert results(visitor.get("/api/v1/documentos/", {"otros_identificadores": "118"})) == []
    for text in (*NUMBERS, "col-118", "118"):
        assert [(hit["tipo"], hit["id"]) for hit in results(visitor.get("/api/v1/buscar/", {"q": text}))][:1] == [
            ("documentos", 8)
        ]
    assert [each.pk for each in admin_client.get("/admin/archivo/documento/?q=COL-118").context["cl"].result_list] == [
        8
    ]
    assert "<dd>COL-118</dd>" in visitor.get("/documentos/8/").text
    assert 'name="otros_identificadores"' in admin_client.get("/admin/archivo/documento/add/?de_letra=4").text


def test_those_of_a_hidden_document_find_nothing(visitor):
    Documento.objects.filter(pk=8).update(otros_identificadores="COL-118", publicado=False)
    assert results(visitor.get("/api/v1/buscar/?q=COL-118")) == []


def test_a_shared_one_is_an_aviso_that_reveals_no_hidden_document(api, visitor):
    def write(pk, **values):
        return api.patch(f"/api/v1/documentos/{pk}/", values, format="json").json()

    def is_told(client):
        return "identificador-repetido" in client.get("/api/v1/documentos/8/").text

    assert write(8, otros_identificadores=["ADM-1", "adm-1"])["otros_identificadores"] == ["ADM-1"]
    assert not is_told(api)
    answer = write(6, otros_identificadores=["adm-1"], publicado=False)
    assert [each["code"] for each in answer["avisos"]] == ["identificador-repetido"]
    assert (is_told(api), is_told(visitor)) == (True, False)
    write(9, otros_identificadores=["ADM-1"])
    assert is_told(visitor)


def test_a_text_too_long_for_an_index_is_stored():
    text = "".join(chr(0x4E00 + number * 7919 % 20000) for number in range(3000))
    Documento.objects.filter(pk=8).update(otros_identificadores=text)
    assert stored(8) == [text]


def test_former_codes_that_are_sent_get_an_aviso(api):
    def codes(record):
        return [each["code"] for each in record["avisos"] if each["attr"] == "codigos_anteriores"]

    record, sent = api.get("/api/v1/documentos/8/").json(), {"codigos_anteriores": ["COL-118"]}
    assert codes(api.put("/api/v1/documentos/8/", record, format="json").json()) == []
    answer = api.patch("/api/v1/documentos/8/", sent, format="json")
    assert (answer.status_code, codes(answer.json())) == (200, ["codigos-no-guardados"])
    both = api.post("/api/v1/letras/4/documentos/", [{"otros_identificadores": NUMBERS}, sent], format="json").json()
    assert (list(map(codes, both)), stored(both[0]["id"])) == ([[], ["codigos-no-guardados"]], NUMBERS)


def test_a_placeholder_keeps_them_when_it_is_filled_and_they_leave_with_the_item(api):
    work = Obra.objects.create(tipo_obra="literaria", titulo="Pliego suelto")
    Documento.objects.filter(pk=work.documento_id).update(otros_identificadores="COL-118")
    real = {"tipo_soporte": "papel", "ubicacion": "Caja 1"}
    for given, kept in ((["col-118", NUMBERS[1]], NUMBERS), (["OTRO-1"], ["OTRO-1"])):
        filled = api.post(
            f"/api/v1/obras/{work.pk}/documentos/", {**real, "otros_identificadores": given}, format="json"
        ).json()
        assert (filled["id"], filled["otros_identificadores"]) == (work.documento_id, kept)
        assert api.post(f"/api/v1/documentos/{work.documento_id}/vaciar/").json()["otros_identificadores"] == []


def test_merging_two_groups_loses_none():
    values = {"agrupacion_id": 19, "modalidad_id": 1, "categoria": "adultos", "anio": 1950}
    kept = AgrupacionAnio.objects.create(nombre="Los del muelle", **values)
    absorbed = AgrupacionAnio.objects.create(nombre="Los del muelle viejo", **{**values, "agrupacion_id": 20})
    for year, number in zip((kept, absorbed), NUMBERS, strict=True):
        work = Obra.objects.create(tipo_obra="literaria", agrupacion_anio=year)
        Documento.objects.filter(pk=work.documento_id).update(otros_identificadores=number)
    merge(kept, absorbed)
    assert sorted(kept.obras.get().documentos.values_list("otros_identificadores", flat=True)) == NUMBERS


def test_a_fixture_may_give_them_as_a_list(tmp_path):
    fields = {"codigo_referencia": "F9", "titulo": "Fondo", "fechas": "1950", "nivel_descripcion": "fondo"}
    fields.update(tipo_documento="fondo", otros_identificadores=[*NUMBERS, 118, "col-118"])
    (path := tmp_path / "fondo.json").write_text(
        json.dumps([{"model": "archivo.documento", "pk": 900, "fields": fields}])
    )
    call_command("loaddata", path, verbosity=0)
    assert stored(900) == [*NUMBERS, "118"]
