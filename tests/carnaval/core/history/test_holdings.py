"""History and bin of sessions, recognitions, credits, condition notes and accessions. The ids are the demo's."""

from html import unescape

import pytest

from archivo.models import Credito, Documento, NotaConservacion
from carnaval.core.admin.panels import page_url
from carnaval.core.history.actors import acting
from carnaval.core.history.lookup import deleted_records
from carnaval.core.history.models import Cambio, Operacion
from carnaval.core.history.undoing.recovering import recover
from carnaval.core.history.undoing.restoring import restore
from carnaval.core.rules import change
from entidades.actions import erase_private_data
from entidades.models import AgrupacionAnio, Persona, Rol
from eventos.models import Actuacion, Concurso, Evento, Participacion, Sesion
from ingresos.models import Ingreso
from obras.models import Reconocimiento
from tests.support import refused, results, snapshot
from tests.taller.test_merging_years import edit, fresh

pytestmark = pytest.mark.usefixtures("demo")

COSTUME, DONOR, PHOTOGRAPHER = 19, 26, 27


def delete(model, pk):
    with acting():
        model.objects.get(pk=pk).delete()


@pytest.mark.parametrize(
    ("owner", "part", "values", "shown"),
    [
        (Concurso(pk=2), Sesion(pk=3), {"numero": 7}, "Final, sesión 7, 01/03/2019"),
        (Participacion(pk=4), Actuacion(pk=4), {"puntuacion": "400.01"}, "400,01"),
        (Sesion(pk=3), Actuacion(pk=4), {"orden": 9}, "Las cartógrafas del viento, Final"),
        (Evento(pk=7), Reconocimiento(pk=2), {"distincion": "Accésit"}, "Salitre"),
        (Documento(pk=14), Credito(pk=1), {"entidad_id": 3}, "Wenceslao Fogonazo"),
        (Documento(pk=COSTUME), NotaConservacion(pk=1), {"estado": "malo"}, "Malo"),
        (Documento(pk=COSTUME), Documento(pk=COSTUME), {"lugares": [3], "actuaciones": [1]}, "Teatro de Cartón"),
        (Ingreso(pk=2), Ingreso(pk=2), {"cedente": None}, "Gumersinda"),
        (Documento(pk=COSTUME), Ingreso(pk=2), {"documentos": [14, COSTUME]}, "2024/1 (Préstamo"),
    ],
    ids=lambda each: type(each).__name__,
)
def test_a_change_is_in_its_owner_s_history_and_is_taken_back_from_there(admin_client, owner, part, values, shown):
    before = snapshot()
    edit(part, **values)
    assert shown in unescape(admin_client.get(page_url(type(owner), "history", owner.pk)).text)
    version = Operacion.objects.first()
    with acting():
        restore(fresh(owner), version, before=True)
    assert snapshot() == before


def test_an_entry_returns_to_its_group_with_its_performances():
    before = snapshot()
    delete(Participacion, 4)
    version = Operacion.objects.first()
    with acting():
        restore(AgrupacionAnio.objects.get(pk=5), version, before=True)
    assert snapshot() == before


def test_a_session_gets_its_running_order_back(api):
    before = snapshot()
    with acting(), change():
        for pk, turn in ((4, 2), (5, 1)):
            Actuacion.objects.filter(pk=pk).update(orden=turn)
    version = Operacion.objects.first()
    delete(Actuacion, 4)
    with acting():
        Actuacion.objects.create(participacion_id=5, sesion_id=3, orden=2)
    edit(Actuacion(pk=1), orden=8)
    assert len(results(api.get("/api/v1/sesiones/3/historial/", {"page_size": 3}))) == 3
    with acting():
        restore(Sesion.objects.get(pk=3), version, before=True)
    assert Actuacion.objects.get(pk=1).orden == 8
    edit(Actuacion(pk=1), orden=1)
    assert snapshot() == before


def test_a_contest_is_taken_apart_and_a_performance_brings_it_all_back():
    contest = Concurso.objects.create(
        nombre="Otro", anio=1932, categoria="adultos", localidad="Rota", provincia="Cádiz"
    )
    sessions = [contest.sesiones.create(numero=number) for number in (1, 2)]
    entry = contest.participaciones.create(agrupacion_anio_id=8)
    performances = [entry.actuaciones.create(sesion=each) for each in sessions]
    contest.reconocimientos.create(agrupacion_anio_id=8)
    before = snapshot()
    for record, named in ((sessions[0], "actuación «Los relojeros"), (contest, "participación «Los relojeros")):
        with refused("protegido") as caught:
            fresh(record).delete()
        caught.match(named)
    delete(Participacion, entry.pk)
    delete(Concurso, contest.pk)
    labels = [str(each) for each in deleted_records()]
    assert len(labels) == 7
    recover(Actuacion, performances[0].pk)
    assert snapshot() == before


def test_a_document_and_its_accession_come_back_with_all_that_went():
    Documento.objects.get(pk=COSTUME).creditos.create(entidad_id=PHOTOGRAPHER, funcion_id=1)
    edit(Documento(pk=COSTUME), lugares=[1], actuaciones=[1])
    before = snapshot()
    for model, pk, named in (
        (Ingreso, 1, "Traje del que"),
        (Persona, DONOR, "2024/1"),
        (Actuacion, 1, "Traje del que"),
    ):
        with refused("protegido") as caught:
            delete(model, pk)
        caught.match(named)
    delete(Documento, COSTUME)
    delete(Ingreso, 1)
    recover(Documento, COSTUME)
    assert snapshot() == before


@pytest.mark.parametrize("by_its_year", [False, True])
def test_a_role_is_restored_across_kinds(by_its_year):
    role, versions = Rol(pk=34), []
    voice, player = {"tipo_rol": "voz", "tipo_voz": "bajo"}, {"tipo_rol": "orquesta", "instrumento_id": 1}
    for values in (voice, {"tipo_rol": "integrante", "tipo_voz": ""}, player):
        edit(role, **values)
        versions.append((Operacion.objects.first(), snapshot()))
    for version, state in (versions[0], versions[2], versions[1]):
        with acting():
            restore(fresh(role).agrupacion_anio if by_its_year else fresh(role), version)
        assert snapshot() == state


def test_erasing_a_deleted_person_leaves_nothing_that_needs_them():
    with acting():
        credit = Credito.objects.create(documento_id=COSTUME, entidad_id=DONOR, funcion_id=1)
        recognition = Reconocimiento.objects.create(evento_id=6, entidad_id=DONOR)
        Ingreso.objects.filter(pk=1).update(cedente=DONOR)
    version = Operacion.objects.first()
    edit(Ingreso(pk=1), cedente=None)
    edit(Ingreso(pk=2), documentos=[])
    for model, pk in ((Credito, credit.pk), (Reconocimiento, recognition.pk), (Ingreso, 2), (Persona, DONOR)):
        delete(model, pk)
    edit(Documento(pk=COSTUME), medidas="Otras")
    erase_private_data(DONOR)
    assert list(deleted_records().values_list("tabla", "fila")) == [("ingresos_ingreso", 2)]
    assert not Cambio.objects.filter(despues__cedente_id=DONOR).exists()
    recover(Ingreso, 2)
    restore(Ingreso.objects.get(pk=1), version)
    assert not Ingreso.objects.exclude(cedente=None).exists()
