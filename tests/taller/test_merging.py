import json

import pytest
from django.core.management import call_command

from archivo.models import Documento, Tema
from carnaval.core.actions import save_record
from carnaval.core.history.models import Cambio
from carnaval.core.history.undoing.recovering import recover
from carnaval.core.integrity.verification import verify
from entidades.actions import erase_private_data
from entidades.models import Actividad, Agrupacion, AgrupacionAnio, Empresa, FusionEntidad, Persona, Rol
from eventos.models import Participacion
from intercambio.importing.pipeline import Options, import_files
from obras import actions
from obras.models import Creacion, Disenio, Letra, Musica, Obra
from taller.duplicates.merging import ABSORBED, merge, unmerge
from tests.support import dump, error_codes, labels, refused, snapshot, sql

pytestmark = pytest.mark.usefixtures("demo")


def person(pk):
    return Persona.objects.get(pk=pk)


def catalogue():
    """The counter never goes back."""
    return snapshot("obras.contadorsignatura")


@pytest.fixture
def double():
    """Person 3 again, wherever a person can be."""
    values = {"nombre": "Fulgen Bajamar", "alias": "Mojarrita", "identidad_incompleta": True, "variantes": "F. Bajamar"}
    found = Persona.objects.create(**values, dni="00000002W", loc_nac="Rota", historia="Otra historia.")
    Rol.objects.create(
        agrupacion_anio_id=1, persona=found, tipo_rol="voz", tipo_voz="segunda", observaciones="Repetida"
    )
    Rol.objects.create(agrupacion_anio_id=1, persona=found, tipo_rol="cargo", tipo_cargo="postulante")
    Letra.objects.get(pk=2).coautores.add(found)
    Disenio.objects.get(pk=1).coautores.add(found)
    Musica.objects.get(pk=1).coautores.add(found)
    save_record(Letra.objects.get(pk=8), {"autor": found, "coautores": [person(3)]})
    Creacion.objects.create(disenio_id=3, entidad=found, coste=10)
    Creacion.objects.create(disenio_id=3, entidad_id=3, observaciones="Cosió")
    return found


def test_a_merge_moves_every_reference_and_loses_nothing(double):
    story = person(3).historia
    merge(person(3), double, {"dni": ABSORBED})
    kept = person(3)
    assert not Persona.objects.filter(nombre="Fulgen Bajamar").exists()
    assert (kept.nombre, kept.alias, kept.dni, kept.identidad_incompleta) == (
        "Fulgencio",
        "El Mojarra",
        "00000002W",
        False,
    )
    assert kept.variantes == "Fulgen Bajamar\nMojarrita\nF. Bajamar"
    assert kept.historia == f"{story}\n\nOtra historia."
    roles = kept.roles.filter(agrupacion_anio=1).order_by("pk")
    assert [(role.funcion, role.observaciones) for role in roles] == [("Segunda", "Repetida"), ("Postulante", "")]
    pieces = [*Letra.objects.filter(pk__in=[2, 8]), Disenio.objects.get(pk=1), Musica.objects.get(pk=1)]
    assert [(p.autor_id, [each.pk for each in p.coautores.all()]) for p in pieces] == [
        (3, []),
        (3, []),
        (10, [3]),
        (4, [3]),
    ]
    assert list(kept.creaciones.values_list("coste", "observaciones")) == [(10, "Cosió")]


def company():
    found = Empresa.objects.create(nombre="El Forillo", localidad="Cádiz", provincia="Cádiz")
    found.actividades.set(Actividad.objects.all())
    return found


def theme():
    found = Tema.objects.create(nombre="Los oficios")
    found.letras.set([2, 11])
    found.disenios.set([2])
    return found


@pytest.fixture
def year_twice():
    """Year 3 again, in a group of its own."""
    group = Agrupacion.objects.create(localidad="Desconocida", provincia="Desconocida", contacto="Un teléfono")
    values = {"anio": 2019, "modalidad_id": 16, "categoria": "adultos", "lugar_ensayo": "Un garaje"}
    year = AgrupacionAnio.objects.create(agrupacion=group, nombre="Los ultimos del churro", **values)
    Rol.objects.create(agrupacion_anio=year, persona_id=5, tipo_rol="voz", tipo_voz="tenor")
    Rol.objects.create(agrupacion_anio=year, persona_id=9, tipo_rol="voz", tipo_voz="bajo")
    Participacion.objects.create(agrupacion_anio=year, concurso_id=2, puesto=1)
    actions.add_piece(year, Letra, {"genero_letra": "popurri", "autor": group, "transcripcion": "La letra que faltaba"})
    cuple = actions.add_piece(year, Letra, {"genero_letra": "cuple", "autor": person(9)})
    music = actions.add_piece(year, Musica, {"genero_musica": "cuple", "autor": person(2), "titulo": "Con título"})
    real = {"tipo_soporte": "cd", "estante": "1", "tipo_documento": "audio"}
    actions.add_document(cuple, {**real, "musica": music})
    actions.add_document(cuple.obra, real)
    return year


@pytest.mark.parametrize("case", ["person", "company", "group", "theme", "year", "year the other way"])
def test_undoing_leaves_the_catalogue_as_it_was(request, case):
    kept, absorbed = {
        "person": lambda: (person(3), request.getfixturevalue("double")),
        "company": lambda: (Empresa.objects.get(pk=17), company()),
        "group": lambda: (Agrupacion.objects.get(pk=24), Agrupacion.objects.get(pk=19)),
        "theme": lambda: (Tema.objects.get(pk=4), theme()),
        "year": lambda: (AgrupacionAnio.objects.get(pk=3), request.getfixturevalue("year_twice")),
        "year the other way": lambda: (request.getfixturevalue("year_twice"), AgrupacionAnio.objects.get(pk=3)),
    }[case]()
    before = catalogue()
    fusion = merge(kept, absorbed)
    assert not type(absorbed).objects.filter(pk=fusion.id_anterior).exists()
    assert not list(verify())
    unmerge(fusion)
    assert catalogue() == before


def test_a_year_entered_twice_becomes_one(year_twice):
    codes = list(Documento.objects.filter(tipo_soporte="cd", estante="1").values_list("codigo_referencia", flat=True))
    merge(AgrupacionAnio.objects.get(pk=3), year_twice)
    year = AgrupacionAnio.objects.get(pk=3)
    assert (year.variantes, year.lugar_ensayo != "", str(year.modalidad)) == (
        "Los ultimos del churro",
        True,
        "Chirigota",
    )
    assert (Agrupacion.objects.count(), Obra.objects.count(), year.roles.count()) == (6, 14, 8)
    assert year.participaciones.get().puntos == 821
    medley = Letra.objects.get(pk=7)
    assert (medley.transcripcion, [each.pk for each in medley.coautores.all()]) == ("La letra que faltaba", [19])
    assert Letra.objects.get(obra=3, signatura=6).titulo == "Cuplé de «Los últimos de la cola del churro» (letra 6)"
    assert Musica.objects.get(pk=2).documentos.filter(titulo="Con título").exists()
    recordings = sorted(Documento.objects.with_code(code).get().codigo_referencia for code in codes)
    assert recordings == ["ES.CA.ACC/3-2", "ES.CA.ACC/3.6+4.2-1"]


@pytest.mark.parametrize("hidden", ["work", "piece"])
def test_merging_years_publishes_nothing(year_twice, hidden):
    medley = Letra.objects.get(obra__agrupacion_anio=year_twice, genero_letra="popurri")
    save_record((medley.obra if hidden == "work" else medley).documento, {"publicado": False})
    with refused("datos-privados"):
        merge(AgrupacionAnio.objects.get(pk=3), year_twice)


@pytest.mark.parametrize(
    "values", [{}, {"cdu": "784"}, {"entidades_tratadas": [3]}, {"gestion": {"en_deposito": True}}]
)
def test_a_merged_piece_keeps_its_document_if_it_says_anything(year_twice, values):
    document = Letra.objects.get(obra__agrupacion_anio=year_twice, genero_letra="popurri").documento
    save_record(document, values)
    merge(AgrupacionAnio.objects.get(pk=3), year_twice)
    assert Documento.objects.filter(pk=document.pk).exists() == bool(values)


def test_undoing_keeps_what_was_done_since(double):
    fusion = merge(person(3), double)
    merge(person(3), person(25))
    save_record(person(3), {"loc_nac": "Chipiona"})
    save_record(Letra.objects.get(pk=8), {"transcripcion": "Corregida"})
    Musica.objects.get(pk=1).coautores.clear()
    Rol.objects.filter(persona=3, tipo_cargo="postulante").delete()
    unmerge(fusion)
    back, lyric = person(fusion.id_anterior), Letra.objects.get(pk=8)
    assert (person(3).loc_nac, person(3).variantes) == ("Chipiona", "N. Poniente")
    assert (lyric.autor_id, lyric.transcripcion, [each.pk for each in lyric.coautores.all()]) == (
        back.pk,
        "Corregida",
        [3],
    )
    assert [role.funcion for role in back.roles.all()] == ["Segunda"]
    assert not back.musicas_como_coautor.exists()


def test_merges_in_a_chain_lead_to_the_last_and_are_undone_from_it(api, double):
    before = catalogue()
    first = merge(person(25), double)
    second = merge(person(3), person(25))
    assert api.get(f"/api/v1/personas/{first.id_anterior}/")["Location"] == "/api/v1/personas/3/"
    with refused("irrecuperable"):
        unmerge(first)
    unmerge(second)
    unmerge(first)
    assert catalogue() == before


@pytest.mark.parametrize(
    ("model", "ids", "code"),
    [
        (Persona, (3, 3), "no-fusionable"),
        (Persona, (3, 1), "autor-reservado"),
        (Persona, (2, 10), "autor-reservado"),
        (Persona, (3, 5), "rol-unico"),
        (AgrupacionAnio, (2, 3), "no-fusionable"),
        (AgrupacionAnio, (3, 5), "uso-unico"),
    ],
)
def test_a_merge_that_would_lose_something_is_refused(model, ids, code):
    before = snapshot()
    with refused(code):
        merge(*(model.objects.get(pk=pk) for pk in ids))
    assert snapshot() == before


def test_the_old_id_leads_to_the_kept_record(api, admin_client):
    merge(person(5), person(25))
    for route in ("personas", "entidades"):
        answer = api.get(f"/api/v1/{route}/25/?fields=id")
        assert (answer.status_code, answer["Location"]) == (302, f"/api/v1/{route}/5/?fields=id")
    for page in ("persona", "entidad"):
        assert admin_client.get(f"/admin/entidades/{page}/25/change/", follow=True).context["original"].pk == 5
    assert api.patch("/api/v1/letras/2/", {"autor": 25}).json()["autor"]["id"] == 5
    assert labels(api.get("/api/v1/letras/?autor=25")) == ["La contraseña"]
    assert [api.get("/api/v1/empresas/25/").status_code, api.delete("/api/v1/personas/25/").status_code] == [404, 404]
    with refused("fusionado"):
        recover(Persona, 25)


def test_a_dump_keeps_the_redirect_and_reserves_the_id(tmp_path):
    merge(person(5), person(27))
    (tmp_path / "all.json").write_text(json.dumps(dump()))
    Cambio.objects.all().delete()
    sql("SELECT setval(pg_get_serial_sequence('entidades_entidad', 'id'), 2)")
    call_command("loaddata", tmp_path / "all.json", verbosity=0)
    assert Persona.objects.create(alias="Nueva", identidad_incompleta=True).pk == 28
    with refused("irrecuperable"):
        unmerge(FusionEntidad.objects.get())


@pytest.mark.parametrize("is_deleted", [False, True])
def test_erasing_a_person_reaches_those_merged_into_them(is_deleted):
    save_record(person(25), {"telefono": "555 001"})
    kept = Persona.objects.create(alias="Otro", identidad_incompleta=True, telefono="555 002")
    pk = merge(kept, person(25)).conservado_id
    if is_deleted:
        kept.delete()
    erase_private_data(pk)
    assert "555 00" not in str(list(Cambio.objects.values_list("antes", "despues")))


def test_search_and_the_api_match_a_variant(api, double):
    merge(person(3), double)
    assert [labels(api.get(f"/api/v1/personas/?{query}")) for query in ("q=mojarrita", "variantes=f. bajamar")] == [
        [str(person(3))]
    ] * 2
    assert api.patch("/api/v1/letras/2/", {"temas": ["EXILIO"]}).json()["temas"] == [
        {"id": 6, "etiqueta": "Emigración"}
    ]
    assert api.patch("/api/v1/temas/2/", {"variantes": ["La mar", "Exilio"]}).json()["variantes"] == [
        "La mar",
        "Exilio",
    ]
    assert error_codes(api.patch("/api/v1/letras/2/", {"temas": ["Exilio"]})) == {"nombre-ambiguo"}


SHEETS = {
    "personas": "nombre,identidad_incompleta\nFulgen Bajamar,sí",
    "empresas": "nombre,localidad,provincia\nEl Forillo,Cádiz,Cádiz",
    "temas": "tema\nlos oficios",
    "agrupaciones": "nombre,anio,alias\nLos ultimos del churro,2019,El cuarteto de la Garita",
    "letras": "agrupacion,anio,signatura,autor,temas\nLos ultimos del churro,2019,3,F. Bajamar,Tecnología",
    "disenios": "agrupacion,anio,signatura,autor,temas\n"
    'Los ultimos del churro,2019,1,"Azotea Aljibe, Casilda; MOJARRITA",Los oficios',
}


def test_an_old_sheet_finds_the_merged_records_and_changes_nothing(tmp_path, double, year_twice):
    merge(person(3), double)
    merge(Empresa.objects.get(pk=17), company())
    merge(Tema.objects.get(pk=4), theme())
    merge(Agrupacion.objects.get(pk=19), Agrupacion.objects.get(pk=24))
    merge(AgrupacionAnio.objects.get(pk=3), year_twice)
    for kind, text in SHEETS.items():
        (tmp_path / "hoja.csv").write_text(text)
        report = import_files([tmp_path / "hoja.csv"], Options(kind=kind))
        assert (kind, report.errors, report.unchanged) == (kind, [], 1)
