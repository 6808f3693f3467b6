"""Every way in has the same limits."""

import pytest
from django import forms

from archivo.actions import update_documents
from archivo.models import Descriptor, Documento, Tema
from carnaval.core.actions import save_record
from carnaval.core.records.catalogue import catalogue_models
from carnaval.core.rules import limits
from medios.models import Fichero
from tests.carnaval.core.admin.forms import assert_saved, errors_of, submit
from tests.intercambio.fixtures.writing import entry, faults
from tests.intercambio.importing.running import counts, places
from tests.limits.support import chain, described, sheet, stored
from tests.support import error_codes, refused
from tools import schema

pytestmark = pytest.mark.django_db

LIMITS = {"titulo": 2000, "fechas": 1000, "notas": 100_000}


def page_of(document):
    return f"/admin/archivo/documento/{document.pk}/change/"


def test_texts_by_every_route(api, admin_client, run, load):
    document = stored("F")
    fitting = {name: "ñ" * limit for name, limit in LIMITS.items()}
    longer = {name: f"{text}a" for name, text in fitting.items()}
    with refused("max_length") as caught:
        Documento(**described("G", **longer)).full_clean()
    assert caught.value.message_dict["titulo"] == ["Tiene 2001 caracteres, y caben 2000."]
    assert caught.value.message_dict.keys() == LIMITS.keys()
    errors = api.patch(f"/api/v1/documentos/{document.pk}/", longer, format="json").json()["errors"]
    assert {each["attr"]: each["code"] for each in errors} == dict.fromkeys(LIMITS, "max_length")
    assert errors_of(submit(admin_client, page_of(document), **longer)) == {name: ["max_length"] for name in LIMITS}
    for code in "FG":
        for name, text in longer.items():
            assert places(run(sheet(described(code, **{name: text})))["errors"]) == [(2, name, "max_length")]
        lines = faults(load, [entry("archivo.documento", **described(code, **longer))])
        assert [line.split()[0] for line in lines] == ["[max_length]"] * 3
    assert counts(run(sheet(described("G", **fitting)))) == [1, 0, 0]
    assert_saved(submit(admin_client, page_of(document), **fitting))


def test_management_notes(api, run):
    document, notes = stored("F"), "a" * 100_001
    response = api.patch(f"/api/v1/documentos/{document.pk}/", {"gestion": {"observaciones": notes}}, format="json")
    assert [each["attr"] for each in response.json()["errors"]] == ["gestion.observaciones"]
    for code in "FG":
        report = run(sheet(described(code, observaciones_gestion=notes)))
        assert places(report["errors"]) == [(2, "observaciones_gestion", "max_length")]


def test_every_text_that_is_typed_has_a_limit():
    unlimited = [
        field
        for model in catalogue_models()
        for field in limits.text_fields(model).values()
        if not (field.max_length or any(limits.too_long(model, {field.name: "a" * 100_001})))
    ]
    assert unlimited == []
    fields = schema.read()["components"]["schemas"]["PatchedDocumentoRequest"]["properties"]
    assert {name: fields[name]["x-limite"] for name in (*LIMITS, "descriptores")} == {**LIMITS, "descriptores": 500}


def test_lists(run, load):
    document, names = stored("F"), [f"t{number}" for number in range(501)]
    terms = Descriptor.objects.bulk_create(Descriptor(nombre=name) for name in names)
    for values in ({"descriptores": terms}, {"isbn": "\n".join(names)}, {"isbn": "1" * 501}):
        with refused("max_length"):
            save_record(Documento.objects.get(), values)
    form = forms.modelform_factory(Documento, fields=["descriptores"])
    assert form({"descriptores": [term.pk for term in terms]}, instance=document).has_error(
        "descriptores", "max_length"
    )
    for code in "FG":
        report = run(sheet(described(code, descriptores="; ".join(names))))
        assert places(report["errors"]) == [(2, "descriptores", "max_length")]
    [line] = faults(load, [entry("archivo.documento", **described("G", descriptores=names))])
    assert line.endswith("«descriptores»: Tiene 501 elementos, y caben 500.")
    assert counts(run(sheet(described("F", descriptores="; ".join(names[1:]))))) == [0, 1, 0]


def test_the_depth_of_a_tree(api, run, load):
    *_above, last_but_one, last = chain(50)
    _other, branch, _leaf = chain(3, "M")
    with refused("max_depth"):
        Documento(**described("X", last)).full_clean()
    with refused("max_depth"):
        update_documents(Documento.objects.filter(pk=branch.pk), {"padre": last_but_one})
    moved = api.patch(f"/api/v1/documentos/{branch.pk}/", {"padre": last_but_one.pk}, format="json")
    assert error_codes(moved) == {"max_depth"}
    report = run(sheet(described("X", "N49"), described("Y", "X"), described("M2", "N49")), options=["--skip-invalid"])
    assert places(report["errors"]) == [(3, "padre", "max_depth"), (4, "padre", "max_depth")]
    assert report["created"] == 1
    for code, parent in (("Y", "X"), ("M2", "N49")):
        [line] = faults(load, [entry("archivo.documento", **described(code, [parent]))])
        assert line.startswith("[max_depth]")


def test_the_depth_of_a_thesaurus(run, load):
    rows = [{"tema": f"t{level}", "generales": f"t{level - 1}"} for level in range(2, 52)]
    assert places(run(sheet(*rows), options=["--skip-invalid"])["errors"]) == [(51, "generales", "max_depth")]
    with refused("max_depth"):
        save_record(Tema(), {"nombre": "t51", "generales": [Tema.objects.get(nombre="t50")]})
    [line] = faults(load, [entry("archivo.tema", nombre="t0"), entry("archivo.tema", nombre="t1", generales=["t0"])])
    assert line.startswith("[max_depth]")


def test_control_characters_are_cleaned(api, run, load):
    typed, clean = "Primer verso\vsegundo\x01verso", "Primer verso\nsegundo verso"
    api.patch(f"/api/v1/documentos/{stored('A').pk}/", {"titulo": typed}, format="json")
    for outcome in ([1, 0, 0], [0, 0, 1]):
        assert counts(run(sheet(described("B", titulo=typed)))) == outcome
        load([entry("archivo.documento", **described("C", titulo=typed))])
    assert list(Documento.objects.values_list("titulo", flat=True)) == [clean] * 3


def test_a_file_is_named_on_one_line(api, demo):
    file = Fichero.objects.first()
    assert (
        api.patch(f"/api/v1/ficheros/{file.pk}/", {"nombre": "a\r\nb.jpg"}, format="json").json()["nombre"] == "a b.jpg"
    )
