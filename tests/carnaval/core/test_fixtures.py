import json

import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import transaction

from archivo.models import Descriptor, Documento, GestionDocumento
from carnaval.core.records.catalogue import catalogue_models
from carnaval.core.records.duplicates import Distinction, Fusion
from entidades.models import Actividad, AgrupacionAnio, Instrumento, Modalidad, Persona
from obras.models import Letra, Literaria, Obra
from tests.support import dump, snapshot

pytestmark = pytest.mark.django_db

HANDWRITTEN = [
    {
        "model": "obras.letra",
        "pk": 1,
        "fields": {"obra": 7, "genero_letra": "cuple", "autor": 10, "titulo": "El primero"},
    },
    {"model": "obras.literaria", "pk": 7, "fields": {"agrupacion_anio": 1}},
    {"model": "entidades.agrupacion", "pk": 10, "fields": {"localidad": "Cádiz", "provincia": "Cádiz"}},
    {
        "model": "entidades.agrupacionanio",
        "pk": 1,
        "fields": {
            "agrupacion": 10,
            "nombre": "Los de prueba",
            "anio": 1999,
            "modalidad": ["coro"],
            "categoria": "adultos",
        },
    },
]


@pytest.fixture
def load(tmp_path):
    def load(content, encoding="utf-8", name="fixture.json"):
        path = tmp_path / name
        path.write_text(
            content if isinstance(content, str) else json.dumps(content, ensure_ascii=False),
            encoding=encoding,
        )
        call_command("loaddata", path, verbosity=0)

    return load


def changed(position, **fields):
    entries = list(HANDWRITTEN)
    entries[position] = {**entries[position], "fields": {**entries[position]["fields"], **fields}}
    return entries


def test_migrations_seed_the_lookups_and_the_reserved_authors():
    counts = {Modalidad: 16, Instrumento: 7, Actividad: 8, Descriptor: 23}
    assert (
        {model: model.objects.count() for model in counts} == counts == {model: model.seeded_count for model in counts}
    )
    assert {person.pk: str(person) for person in Persona.objects.all()} == {1: "Anónimo", 2: "Desconocido"}


def test_the_demo_uses_every_table(demo):
    labels = {model._meta.app_label for model in catalogue_models()}
    tables = [model for model in apps.get_models(include_auto_created=True) if model._meta.app_label in labels]
    # A merge can only be undone in the archive that made it.
    tables = [model for model in tables if not issubclass(model, Fusion | Distinction)]
    assert [model for model in tables if not model.objects.exists()] == []


@pytest.mark.django_db(transaction=True)
def test_a_dump_loads_into_an_empty_database_as_the_same_catalogue(demo, tmp_path):
    Modalidad.objects.get(nombre="Truco").delete()
    Modalidad.objects.get(nombre="Trupe").delete()
    Modalidad.objects.create(nombre="Truco")
    Literaria.objects.create(agrupacion_anio_id=7).delete()
    before, paths = snapshot(), {form: tmp_path / f"dump.{form}" for form in ("json", "jsonl", "xml")}
    for form, path in paths.items():
        call_command("dumpdata", output=path, format=form, verbosity=0)
    call_command("flush", interactive=False)
    for form in ("jsonl", "xml"):
        with transaction.atomic():
            call_command("loaddata", paths[form], verbosity=0)
            assert snapshot() == before, form
            transaction.set_rollback(True)
    # Once read, every form is loaded by the same code.
    for _twice in range(2):
        call_command("loaddata", paths["json"], verbosity=0)
        assert snapshot() == before
    assert dump() == json.loads(paths["json"].read_bytes())
    assert Literaria.objects.create(agrupacion_anio_id=7).signatura == 16


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_handwritten_fixture_gets_its_documents_and_management_records(load, encoding):
    load(HANDWRITTEN, encoding)
    lyric = Letra.objects.get()
    assert (lyric.titulo, lyric.fechas, lyric.documento.codigo_referencia) == (
        "El primero",
        "1999",
        "ES.CA.ACC/1.1",
    )
    assert Obra.objects.get().titulo == "Los de prueba"
    assert Documento.objects.count() == GestionDocumento.objects.count() == 2
    assert AgrupacionAnio.objects.get().gestion.en_prensa is False
    assert Persona.objects.create(alias="Después", identidad_incompleta=True).pk > 10


def test_loading_it_again_duplicates_nothing(load):
    load(HANDWRITTEN)
    before = snapshot()
    load(HANDWRITTEN)
    assert snapshot() == before


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (changed(3, anio=1500), "anio-en-rango"),
        (changed(0, genero_letra="pregon"), "pregon-sin-agrupacion"),
        (changed(0, coautores=[10]), "componente-autor"),
        (changed(0, autor=None), r"componente-autor\] obras.letra \(pk=1\)"),
        (changed(1, titulo="Otro"), "documento-titulo"),
        (changed(0, genero_letra="bulería"), "valor-admitido"),
        (changed(0, autor=99), "autor.*99"),
        (changed(0, temas=[99]), "99"),
        (changed(0, obra=99), r"obras.letra \(pk=1\)"),
        (changed(3, modalidad=["Ninguna"]), r"agrupacionanio \(pk=1\)"),
        (changed(3, anio="pronto"), "pronto"),
        (changed(3, nombre="x" * 300), r"agrupacionanio \(pk=1\)"),
        (changed(3, nombre="a\0b"), r"agrupacionanio \(pk=1\)"),
        (changed(2, color="azul"), "n.º 3.*color"),
        (
            [
                {
                    "model": "entidades.persona",
                    "pk": 1,
                    "fields": {"alias": "Yo", "identidad_incompleta": True},
                }
            ],
            "autor-reservado",
        ),
        ([{"model": "no.existe", "fields": {}}], "no.existe"),
        ([3], "n.º 1"),
        ({}, "lista"),
        ("[{", "line 1"),
    ],
)
def test_a_faulty_fixture_loads_nothing_and_says_why(load, content, message):
    before = snapshot()
    with pytest.raises(CommandError, match=message):
        load(content)
    assert snapshot() == before
