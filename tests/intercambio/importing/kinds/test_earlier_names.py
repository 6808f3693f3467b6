import pytest

from carnaval.core.actions import save_record
from carnaval.core.history.models import Operacion
from carnaval.core.history.undoing.restoring import restore
from entidades.models import Agrupacion, AgrupacionAnio, EntidadesDistintas
from eventos.models import Participacion, Sesion
from intercambio.importing.undo import undo_import
from obras.models import Letra
from taller.duplicates.merging import merge
from tests.intercambio.importing.again.working import codes
from tests.intercambio.importing.kinds.editing import as_text, edited, exported
from tests.intercambio.importing.running import catalogue, counts, places

ADULTS = ("--constant", "categoria=adultos")
HEADING = "nombre,anio,nombre_anterior,homonimo\n"
FARO, LEVANTE = HEADING + "Los del faro,2002,Con levante no salgo", HEADING + '"Con levante, no salgo",2001'


@pytest.fixture
def add(load):
    return lambda sheet, *flags, name="agrupaciones": load(*ADULTS, "--kind", "agrupaciones", *flags, **{name: sheet})


def lineages():
    return sorted([year.anio for year in group.anios.order_by("anio")] for group in Agrupacion.objects.all())


def waiting():
    return list(filter(None, AgrupacionAnio.objects.values_list("nombre_anterior_pendiente", flat=True)))


def year(number):
    return AgrupacionAnio.objects.get(anio=number)


@pytest.mark.parametrize("order", [1, -1])
def test_punctuation_does_not_part_a_sheets_rows(add, order):
    rows = ['"Con levante, no salgo",2001', "Los del faro,2002,Con levante no salgo", "¡Qué bochorno!,2003"]
    rows += ["El vaporcito,2004,Qué bochorno", "Con levante no salgo,2001"]
    report = add(sheet := HEADING + "\n".join(rows[::order]))
    assert (counts(report), places(report["warnings"])) == ([4, 0, 1], [(6, "nombre", "otra-puntuacion")])
    assert (lineages(), waiting(), counts(add(sheet))) == ([[2001, 2002], [2003, 2004]], [], [0, 0, 5])


def test_stored_twins_stay_two(add, load):
    add(HEADING + "¡Qué bochorno!,2001\nOtra,2001")
    save_record(AgrupacionAnio.objects.get(nombre="Otra"), {"nombre": "Qué bochorno"})
    lyrics = "agrupacion,anio,genero_letra\n{},2001,tango"
    for name in ("Qué bochorno", "¡Qué bochorno!"):
        counts(load(letras=lyrics.format(name)))
        assert Letra.objects.latest("pk").obra.agrupacion_anio.nombre == name
    assert [error["code"] for error in load(letras=lyrics.format("Qué bochorno..."))["errors"]] == ["nombre-ambiguo"]


def test_exported_twins_stay_two_in_another_archive(add, load):
    first = add(HEADING + "¡Qué bochorno!,2001\nOtra,2001")
    AgrupacionAnio.objects.filter(nombre="Otra").update(nombre="Qué bochorno")
    rows = exported("agrupaciones")
    AgrupacionAnio.objects.filter(nombre="Qué bochorno").update(nombre="Otra")
    undo_import(first["id"])
    older = [{name: cell for name, cell in row.items() if name != "control_de_cambios"} for row in rows]
    assert counts(load(agrupaciones=as_text(older))) == [2, 0, 0]


def test_a_name_waits_for_its_group_and_an_undo_parts_them(add):
    assert (codes(add(FARO)), waiting()) == (["nombre-anterior-desconocido"], ["Con levante no salgo"])
    before = catalogue()
    assert (codes(add(LEVANTE, "--dry-run", name="otra")), catalogue()) == (["agrupacion-unida"], before)
    report = add(LEVANTE, name="otra")
    assert (lineages(), waiting(), counts(add(FARO))) == ([[2001, 2002]], [], [0, 0, 1])
    undo_import(report["id"])
    assert catalogue() == before


def test_a_chain_joins_with_its_data_and_credits(add):
    heading = "nombre,anio,nombre_anterior,alias,localidad,contacto,autor_letra\n"
    add(heading + "C,2003,B,Los de Eva,Rota,Eva,La agrupación")
    add(heading + "D,2004,C\nF,2006,E", name="otra")
    add(heading + "A,2001,,Los de Ana,Cádiz,Ana\nB,2002,A\nE,2005,D", name="tercera")
    group = Agrupacion.objects.get()
    assert (group.alias, group.variantes, group.localidad) == ("Los de Eva", "Los de Ana", "Rota")
    assert (group.anios.count(), group.contacto, Letra.objects.get().autor_id) == (6, "Ana\n\nEva", group.pk)


@pytest.mark.parametrize(
    "rows", ["Con levante no salgo,2001\nCon levante no salgo,1990,,sí", "Con levante no salgo,2003"]
)
def test_it_waits_unless_exactly_one_earlier_group_fits(add, rows):
    add(FARO)
    counts(add(HEADING + rows, name="otra"))
    assert (waiting(), max(map(len, lineages()))) == (["Con levante no salgo"], 1)


def test_a_sheet_of_lyrics_brings_the_group(add, load):
    add(FARO)
    load(*ADULTS, letras="agrupacion,anio,genero_letra\nCon levante no salgo,2001,tango")
    assert lineages() == [[2001, 2002]]


def test_a_refused_row_leaves_its_name_waiting(add):
    add(FARO + "\nCon levante no salgo,1600", "--skip-invalid")
    assert waiting() == ["Con levante no salgo"]


def test_a_misprinted_name_gets_a_suggestion(add):
    [warning] = add(LEVANTE + "\nLos del faro,2002,Con lebante no salgo")["warnings"]
    assert warning["detail"].endswith("¿Con levante, no salgo?")


def test_the_api_and_the_admin_join_them(add, admin_client):
    add(FARO + "\nOtra,2001\nEl tren,2003,La vía")
    url = f"/api/v1/agrupaciones-anio/{year(2001).pk}/"
    answer = admin_client.patch(url, {"nombre": "¡Con levante no salgo!"}, content_type="application/json")
    assert (answer.status_code, lineages()) == (200, [[2001, 2002], [2003]])
    form = {"nombre": "La vía", "anio": 2000, "modalidad": year(2001).modalidad_id, "categoria": "adultos"}
    form |= {"es_nueva": "on", "composicion": "desconocida", "nombre_anterior_pendiente": "Nadie"}
    page = admin_client.get(url := "/admin/entidades/agrupacionanio/add/")
    for inline in page.context["inline_admin_formsets"]:
        form |= {f"{inline.formset.prefix}-{name}_FORMS": 0 for name in ("TOTAL", "INITIAL")}
    assert admin_client.post(url, form).status_code == 302
    assert (lineages(), waiting()) == ([[2000, 2003], [2001, 2002]], ["Nadie"])


def test_years_that_someone_parts_stay_apart(add):
    add(FARO)
    add(LEVANTE, name="otra")
    restore(year(2002), Operacion.objects.latest("pk"), before=True)
    save_record(year(2001), {"variantes": "Con levante no salgo"})
    assert (codes(add(FARO)), lineages()) == (["correccion-conservada"], [[2001], [2002]])


def test_groups_marked_as_different_stay_apart(add):
    add(FARO + "\nOtra,2001")
    one, other = sorted(each.agrupacion_id for each in AgrupacionAnio.objects.all())
    EntidadesDistintas.objects.create(uno_id=one, otro_id=other)
    save_record(year(2001), {"nombre": "Con levante no salgo"})
    assert lineages() == [[2001], [2002]]


def test_the_name_is_private_and_loads_back(add, load):
    first = add(FARO + "\nOtra,2001")
    assert "Con levante" not in str(exported("agrupaciones", private=False))
    rows = [
        {name: cell for name, cell in row.items() if name != "control_de_cambios"} for row in exported("agrupaciones")
    ]
    undo_import(first["id"])
    assert (counts(load(agrupaciones=as_text(rows))), waiting()) == ([2, 0, 0], ["Con levante no salgo"])
    counts(load(agrupaciones=edited("agrupaciones", nombre_anterior="Nadie")))
    assert waiting() == ["Nadie"]
    counts(load(agrupaciones=edited("agrupaciones", nombre_anterior_pendiente="Otra")))
    assert (waiting(), lineages()) == ([], [[2001, 2002]])


def test_a_merge_keeps_the_name_and_each_lyric_of_no_genre(add, load):
    add(FARO + "\nLos del farol,2002")
    rows = "Los del faro,2002,sin_determinar,Uno\nLos del farol,2002,sin_determinar,Dos"
    load(letras="agrupacion,anio,genero_letra,titulo\n" + rows)
    merge(*AgrupacionAnio.objects.order_by("-pk"))
    assert (waiting(), Letra.objects.count()) == (["Con levante no salgo"], 2)


def test_a_full_stop_makes_no_other_phase(add):
    heading = "nombre,anio,concurso,fase,sesion_fase,sesion_numero\n"
    counts(add(heading + "A,2001,Falla,Cuartos.,Cuartos.,1\nB,2001,Falla,Cuartos,Cuartos,1"))
    assert (Sesion.objects.get().fase, {each.fase for each in Participacion.objects.all()}) == ("Cuartos", {"Cuartos"})
    Sesion.objects.update(fase="Cuartos.")
    counts(add(heading + "C,2001,Falla,Cuartos,Cuartos,1", name="otra"))
    assert Sesion.objects.count() == 1
