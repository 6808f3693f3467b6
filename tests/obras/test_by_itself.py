"""What the catalogue does by itself: documents, codes, titles and deletions."""

import pytest

from archivo.models import DepositoLegal, Documento, Tema
from carnaval.core.rules import change
from entidades.models import AgrupacionAnio, Cargo, Entidad, Orquesta, Persona, Voz
from eventos.models import Concurso, Evento, Participacion
from obras import actions
from obras.models import Creacion, Disenio, Grafica, Letra, Literaria, Musica, Musical, Obra
from obras.recoding import replace_signaturas
from tests.support import error_codes, refused, results

pytestmark = pytest.mark.usefixtures("demo")

ON_PAPER = {"tipo_soporte": "papel", "estante": "3"}
RECORDING = {"tipo_soporte": "cd", "ubicacion": "Sala 2"}


def document(pk):
    return Documento.objects.get(pk=pk)


def code(found):
    return Documento.objects.get(pk=getattr(found, "pk", found)).codigo_referencia.removeprefix("ES.CA.ACC/")


def edit(model, pk, **values):
    record = model.objects.get(pk=pk)
    for name, value in values.items():
        setattr(record, name, value)
    record.save()
    return record


@pytest.mark.parametrize(("model", "kind"), [(Literaria, "texto"), (Musical, "texto"), (Grafica, "imagen")])
def test_a_work_gets_a_placeholder_with_its_groups_name_and_year(model, kind):
    work = model.objects.create(agrupacion_anio_id=7)
    placeholder = work.documento
    assert (work.signatura, code(placeholder), work.titulo, work.fechas) == (
        15,
        "15",
        "Los grumetes del barreño",
        "2019",
    )
    assert (placeholder.tipo_documento, placeholder.tipo_soporte) == (kind, "no_disponible")
    assert placeholder.nivel_descripcion == "unidad_documental_compuesta"
    assert list(work.documentos.all()) == [placeholder]
    assert placeholder.gestion.esta_descrito is False
    assert list(model.objects.filter(agrupacion_anio=7)) == [work]


def test_pieces_get_the_next_signatura_and_an_attributed_title():
    lyric = Letra.objects.create(obra_id=2, genero_letra="pasodoble", autor_id=3)
    assert (code(lyric.documento), lyric.titulo, lyric.fechas) == (
        "2.2",
        "Pasodoble de «Los sereneros del wifi» (letra 2)",
        "2018",
    )
    assert Musica.objects.create(obra_id=11, genero_musica="vals", autor_id=3).signatura == "1"
    design = Disenio.objects.create(obra_id=5, tipo_disenio="atrezo", autor_id=3, titulo="El carrito")
    assert (code(design.documento), design.titulo, design.documento.tipo_documento) == (
        "5.3",
        "El carrito",
        "imagen",
    )


def test_the_counter_never_goes_back_and_steps_over_given_signaturas():
    Literaria.objects.create(agrupacion_anio_id=7).delete()
    assert Musical.objects.create(agrupacion_anio_id=7, signatura=16).signatura == 16
    assert Grafica.objects.create(agrupacion_anio_id=7).signatura == 17


def test_validating_or_failing_spends_no_signatura_and_leaves_the_record_usable():
    work = Literaria(agrupacion_anio_id=7, titulo="Sin el nombre")
    with refused("documento-titulo"):
        work.save()
    work.titulo = ""
    work.full_clean()
    work.save()
    assert (work.signatura, work.titulo) == (15, "Los grumetes del barreño")


def test_the_prefix_is_a_setting(settings):
    settings.CARNAVAL_PREFIJO = "ES.11.AM"
    assert Literaria.objects.create(agrupacion_anio_id=7).documento.codigo_referencia == "ES.11.AM/15"


def test_the_first_real_document_fills_the_placeholder_and_later_ones_are_new():
    lyric = Letra.objects.get(pk=2)
    edit(Documento, lyric.documento_id, notas="Se cantó dos veces.")
    first = actions.add_document(lyric, {**ON_PAPER, "fechas": "febrero de 2018"})
    assert first.pk == lyric.documento_id
    assert (first.titulo, first.fechas, first.notas) == (
        "La contraseña",
        "febrero de 2018",
        "Se cantó dos veces.",
    )
    assert [code(actions.add_document(lyric, ON_PAPER)) for _ in range(2)] == ["2.1-2", "2.1-3"]


def test_a_recording_of_several_is_always_new():
    links = {"musica": Musica.objects.get(pk=3), "obras": [Obra.objects.get(pk=9)]}
    lyric = Letra.objects.get(pk=9)
    videos = [actions.add_document(lyric, {**RECORDING, **links, "tipo_documento": "video"}) for _ in range(2)]
    assert [code(video) for video in videos] == ["7.1+8.1+9-1", "7.1+8.1+9-2"]
    assert not Letra.objects.get(pk=9).documento.is_real


def test_documents_of_events_and_fonds():
    poster = actions.add_document(Evento.objects.get(pk=6), ON_PAPER)
    assert (code(poster), poster.titulo, poster.fechas) == ("E6-1", "Homenaje a El Mojarra", "2019")
    fonds = actions.start_fonds({"titulo": "Fondo nuevo"})
    series = actions.add_document(fonds, {"titulo": "Actas", "nivel_descripcion": "serie"})
    assert (code(fonds), fonds.tipo_documento, code(series), series.tipo_documento) == (
        "F3",
        "fondo",
        "F3-1",
        "serie",
    )
    with refused("documento-anclado"):
        actions.start_fonds({"titulo": "Suelto", "nivel_descripcion": "unidad_documental_simple"})


def test_renaming_a_group_renames_its_documents():
    edit(AgrupacionAnio, 3, nombre="Los del churro")
    assert document(8).titulo == "Los del churro. Libreto"
    assert document(9).titulo == "Los del churro. Actuación en la final"
    assert Obra.objects.get(pk=4).titulo == "Los del churro"
    assert Musica.objects.get(pk=1).titulo == "Pasodoble de «Los del churro» (música 1)"
    assert Letra.objects.get(pk=4).titulo == "La vez"


def test_a_name_that_contains_the_old_one_is_replaced_once():
    edit(AgrupacionAnio, 2, nombre="Los sereneros del wifi 2")
    edit(AgrupacionAnio, 1, nombre="Los fareros sin bombilla ni faro")
    assert Obra.objects.get(pk=2).titulo == "Los sereneros del wifi 2"
    assert Letra.objects.get(pk=1).titulo == "Letra del repertorio de «Los fareros sin bombilla ni faro»"


def test_renaming_reaches_a_title_where_the_name_runs_into_other_letters():
    edit(Documento, 12, titulo="CD2Las cartógrafas del viento2019")
    edit(AgrupacionAnio, 5, nombre="Las otras")
    assert document(12).titulo == "CD2Las otras2019"


def test_attributed_titles_follow_the_genre_and_the_work():
    edit(Letra, 12, genero_letra="romance")
    edit(Obra, 13, titulo="Coplas sueltas")
    assert Letra.objects.get(pk=12).titulo == "Romance de «Coplas sueltas» (letra 1)"


def test_changing_a_signatura_recodes_and_the_former_codes_still_find(visitor):
    edit(Obra, 5, signatura=50)
    assert [code(pk) for pk in (9, 11, 13, 14)] == ["3+4+50-1", "3.3+4.2+50-1", "50.1", "50.1-2"]
    found = results(visitor.get("/api/v1/documentos/", {"codigo_referencia": "es.ca.acc/5.1-2"}))
    assert [(row["id"], row["codigos_anteriores"]) for row in found] == [(14, ["ES.CA.ACC/5.1-2"])]


def test_a_former_code_is_not_given_to_another_while_its_document_exists():
    edit(Obra, 14, signatura=140)
    assert code(Literaria.objects.create(agrupacion_anio_id=7, signatura=14).documento) == "14-2"
    edit(Obra, 9, signatura=90)
    edit(Obra, 9, signatura=9)
    assert code(Obra.objects.get(pk=9).documento) == "9"


def test_in_a_typed_code_only_the_signatura_is_replaced():
    edit(Documento, 17, codigo_referencia="ES.12.AM/Hojilla-12.1 bis")
    edit(Obra, 12, signatura=77)
    edit(Letra, 11, signatura=4)
    assert code(17) == "ES.12.AM/Hojilla-77.4 bis"


@pytest.mark.parametrize(
    ("typed", "changes", "expected"),
    [
        ("X/3.3", [(("3", "3"), ("3", "4"))], "X/3.4"),
        ("X/3.3", [(("3", "3"), ("5", "3"))], "X/5.3"),
        ("X/2-2", [(("2",), ("7",))], "X/7-2"),
        ("X/1+2", [(("1",), ("2",)), (("2",), ("1",))], "X/2+1"),
        ("X/2.1+1", [(("1",), ("9",)), (("2", "1"), ("2", "1"))], "X/2.1+9"),
        ("obra 8/pieza t1", [(("8", "T1"), ("9", "T1"))], "obra 9/pieza t1"),
    ],
)
def test_replace_signaturas(typed, changes, expected):
    assert replace_signaturas(typed, changes) == expected


def test_changing_links_gives_one_new_code_and_the_level(api):
    changed = api.patch("/api/v1/documentos/9/", {"obras": [5], "letra": 4, "musica": 1}).json()
    assert (changed["codigo_referencia"], changed["nivel_descripcion"]) == (
        "ES.CA.ACC/3.2+4.1+5-1",
        "unidad_documental_simple",
    )
    assert changed["codigos_anteriores"] == ["ES.CA.ACC/3+4+5-1"]


def test_managers_follow_links_too():
    document(12).obras.set([3, 4])
    assert (code(12), document(12).titulo) == ("3+4-1", "Los últimos de la cola del churro. Disco")
    Obra.objects.get(pk=4).documentos.remove(12)
    assert code(12) == "3-2"
    with refused("documento-anclado"):
        document(12).obras.clear()


def test_refiling_keeps_the_code():
    edit(Documento, 6, padre_id=3)
    assert code(6) == "F1-2-1"


def test_deleting_a_piece_takes_its_placeholder_and_credits():
    design = Disenio.objects.get(pk=2)
    design.delete()
    assert not Documento.objects.filter(pk=design.documento_id).exists()
    assert not Creacion.objects.filter(pk=3).exists()
    assert Entidad.objects.filter(pk=17).exists()


@pytest.mark.parametrize(
    ("url", "in_the_way"),
    [
        ("letras/11", "Tango de los relojeros"),
        ("letras/4", "Primer pasodoble"),
        ("letras/5", "en la calle"),
        ("obras/14", "Cartel del Carnaval"),
        ("obras/2", "La contraseña"),
        ("agrupaciones-anio/2", "Los sereneros del wifi (literaria)"),
        ("agrupaciones/22", "Los grumetes del barreño"),
        ("personas/3", "La vez"),
        ("personas/15", "Los grumetes del barreño"),
        ("empresas/17", "La churrería al amanecer"),
        ("documentos/8", "(literaria)"),
        ("documentos/5", "Carta sobre las cuotas"),
        ("eventos/5", "Cartel del Carnaval"),
        ("eventos/3", "Los grumetes del barreño"),
        ("temas/3", "El mapa"),
        ("modalidades/7", "Los relojeros de la bocana"),
    ],
)
def test_a_delete_that_would_lose_something_names_it(api, url, in_the_way):
    response = api.delete(f"/api/v1/{url}/")
    assert error_codes(response) == {"protegido"}
    assert in_the_way in response.json()["errors"][0]["detail"]
    assert api.get(f"/api/v1/{url}/").status_code == 200


def test_a_coauthor_cannot_be_deleted():
    person = Persona.objects.create(alias="Solo coautor", identidad_incompleta=True)
    Letra.objects.get(pk=2).coautores.add(person.pk)
    with refused("protegido"):
        Entidad.objects.filter(pk=person.pk).delete()


def test_a_real_document_that_is_not_principal_can_be_deleted_once_no_copy_carries_it(api):
    assert error_codes(api.delete("/api/v1/documentos/9/")) == {"protegido"}
    assert api.patch("/api/v1/ejemplares/4/", {"documentos": [11]}).status_code == 200
    assert api.delete("/api/v1/documentos/9/").status_code == 204


def test_emptying_a_principal_document_lets_its_piece_go(api):
    emptied = api.post("/api/v1/documentos/17/vaciar/").json()
    assert (emptied["tipo_soporte"], emptied["ubicacion"], emptied["titulo"]) == (
        "no_disponible",
        "",
        "Tango de los relojeros",
    )
    assert api.delete("/api/v1/letras/11/").status_code == 204
    assert error_codes(api.post("/api/v1/documentos/9/vaciar/")) == {"documento-principal"}


def test_one_action_changes_the_year_of_a_contest_and_its_entries(api):
    Participacion.objects.create(agrupacion_anio_id=3, concurso_id=3)
    assert api.post("/api/v1/concursos/2/cambiar-anio/", {"anio": 2015}).json()["anio"] == 2015
    assert set(Concurso.objects.filter(anio=2015).values_list("pk", flat=True)) == {2, 3}
    assert set(AgrupacionAnio.objects.filter(anio=2015).values_list("pk", flat=True)) == {3, 5, 6, 7}
    assert (Obra.objects.get(pk=4).fechas, document(8).fechas) == ("2015", "2019")
    assert error_codes(api.post("/api/v1/concursos/2/cambiar-anio/", {"anio": 1500})) == {"anio-en-rango"}


def test_one_action_moves_works_that_share_a_video(api):
    assert api.post("/api/v1/obras/4/trasladar/", {"agrupacion_anio": 7}).status_code == 200
    assert set(Obra.objects.filter(agrupacion_anio=7).values_list("pk", flat=True)) == {3, 4, 5}
    assert document(9).titulo == "Los grumetes del barreño. Actuación en la final"


def test_works_with_no_group_share_a_document_by_title_and_are_renamed_together():
    actions.move_works(Obra.objects.get(pk=7), None)
    with refused("vinculos-misma-agrupacion"):
        edit(Obra, 8, titulo="Otro título")
    actions.move_works(Obra.objects.get(pk=7), None, "Otro título")
    assert [work.titulo for work in Obra.objects.filter(pk__in=[7, 8])] == ["Otro título"] * 2


def test_steps_of_one_change_may_be_invalid_on_their_own():
    with change():
        edit(AgrupacionAnio, 9, anio=1988)
        edit(Concurso, 4, anio=1988)
    assert Participacion.objects.get(pk=7).concurso.anio == 1988


def test_legal_deposits_keep_their_order():
    DepositoLegal.objects.create(documento_id=8, deposito_legal="AA 1-1999")
    assert [str(deposit) for deposit in document(8).depositos_legales.all()] == [
        "XX 1-2019",
        "XX 2-2020",
        "AA 1-1999",
    ]


def test_an_entrys_place_gives_its_prize():
    assert [getattr(Participacion.objects.get(pk=pk).premio, "pk", None) for pk in (1, 3, 4, 6)] == [
        None,
        1,
        3,
        None,
    ]


def test_each_kind_of_role_lists_its_own():
    assert [model.objects.filter(agrupacion_anio=3).count() for model in (Cargo, Voz, Orquesta)] == [2, 2, 3]


@pytest.mark.parametrize(
    ("url", "values", "codes"),
    [
        ("personas/4", {"dni": "12.345.678-z"}, []),
        ("personas/4", {"dni": "X1234567L"}, []),
        ("personas/4", {"dni": "12345678A"}, ["dni-dudoso"]),
        ("personas/4", {"dni": "12345678"}, ["dni-dudoso"]),
        ("empresas/18", {"cif": "B-12345674"}, []),
        ("empresas/18", {"cif": "B12345670"}, ["cif-dudoso"]),
        ("documentos/9", {"url": "javascript:alert(1)"}, ["url-dudosa"]),
    ],
)
def test_a_doubtful_value_is_stored_with_a_warning(api, url, values, codes):
    stored = api.patch(f"/api/v1/{url}/", values).json()
    assert stored.items() >= values.items()
    assert [notice["code"] for notice in stored["avisos"]] == codes


def test_an_unused_term_can_be_deleted():
    Tema.objects.create(nombre="Sin uso").delete()
    assert Tema.objects.count() == 7
