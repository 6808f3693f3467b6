from datetime import date

import pytest
from django.contrib.admin.models import LogEntry

from carnaval.core.actions import save_record
from carnaval.core.admin.panels import page_url
from carnaval.core.history.actors import acting
from carnaval.core.history.erasing import erasing
from carnaval.core.history.models import Cambio, Operacion
from carnaval.core.history.undoing.recovering import recover
from entidades.actions import erase_private_data
from entidades.models import Persona
from prestamos.actions import anonymise
from prestamos.models import Lector
from taller.duplicates.merging import merge, unmerge
from tests.support import error_codes, refused, snapshot

pytestmark = pytest.mark.django_db

PRIVATE = {"dni": "00000002W", "fec_nac": date(1777, 7, 7), "observaciones": "Debe la cuota"}


def someone(name, **values):
    with acting():
        return Persona.objects.create(nombre=name, apellido1="Boya", apellido2="Noray", **values)


def fresh(record):
    return type(record).objects.get(pk=record.pk)


def left(*texts):
    everything = str([*Cambio.objects.values(), *Operacion.objects.values(), *LogEntry.objects.values(), *snapshot()])
    return [text for text in texts if text in everything]


def private_left():
    return left(*map(str, PRIVATE.values()))


@pytest.fixture
def erasures():
    heard = []

    def note(erasure, **kwargs):
        heard.append((erasure, left(*set().union(*erasure.texts.values()))))

    erasing.connect(note)
    yield heard
    erasing.disconnect(note)


def test_erasing_reaches_the_records_that_a_person_was_once_merged_into():
    first = someone("Ana", **PRIVATE, telefono="555 001")
    second, third = someone("Eva", observaciones="Toca la caja", telefono="555 001"), someone("Luz")
    fusions = [merge(second, fresh(first))]
    save_record(fresh(second), {"observaciones": "Toca la caja\n\nDebe la cuota\n\nY el bombo"})
    fusions.append(merge(third, fresh(second)))
    for fusion in reversed(fusions):
        unmerge(fusion)
    erase_private_data(first.pk)
    assert private_left() == []
    assert fresh(second).telefono == "555 001"
    assert fresh(second).observaciones.split() == ["Toca", "la", "caja", "Y", "el", "bombo"]


@pytest.mark.parametrize("kept_is_deleted", [False, True])
def test_a_merged_person_is_erased_through_the_kept_record(api, admin_client, kept_is_deleted):
    absorbed, kept = someone("Ana", **PRIVATE), someone("Eva")
    merge(kept, fresh(absorbed))
    if kept_is_deleted:
        with acting():
            fresh(kept).delete()
    answer = api.post(f"/api/v1/personas/{absorbed.pk}/borrar-datos-privados/")
    assert error_codes(answer) == {"fusionado"}
    for send in (admin_client.get, admin_client.post):
        assert f"«Eva Boya Noray» (n.º {kept.pk})" in send(page_url(Persona, "erase", absorbed.pk)).text
    erase_private_data(kept.pk)
    assert private_left() == []
    assert left("Ana") == ([] if kept_is_deleted else ["Ana"])


def test_forgetting_a_person_takes_their_name_from_an_undone_merge_and_the_logs(admin_user):
    with acting(detail="ficha de Íñigo boya noray.csv"):
        gone = Persona.objects.create(nombre="Íñigo", apellido1="Boya", apellido2="Noray", alias="Pulpo", **PRIVATE)
    kept = someone("Eva", variantes="Evita")
    message = '[{"added": {"name": "rol", "object": "\\u00cd\\u00f1igo Boya Noray: Tenor"}}]'
    LogEntry.objects.create(user=admin_user, action_flag=2, object_repr=f"{gone}: Tenor", change_message=message)
    unmerge(merge(kept, fresh(gone)))
    with acting():
        fresh(gone).delete()
    erase_private_data(gone.pk)
    assert private_left() + left("ñigo", "f1igo", "Pulpo") == []
    assert fresh(kept).variantes == "Evita"
    assert "Tenor" in LogEntry.objects.get().get_change_message()


def test_forgetting_a_person_spares_one_who_is_no_longer_merged_into_them():
    other, gone = someone("Ana", **PRIVATE), someone("Eva")
    unmerge(merge(gone, fresh(other)))
    for each in (other, gone):
        with acting():
            fresh(each).delete()
    erase_private_data(gone.pk)
    recover(Persona, other.pk)
    assert fresh(other).dni == PRIVATE["dni"]


def test_later_apps_are_told_first_what_is_erased(erasures):
    absorbed, kept = someone("Ana", dni="1R"), someone("Eva", telefono="555 001")
    save_record(kept, {"telefono": "555 002"})
    merge(kept, fresh(absorbed))
    erase_private_data(kept.pk)
    [(erasure, still_there)] = erasures
    assert (erasure.model, erasure.ids, erasure.is_whole) == (Persona, {absorbed.pk, kept.pk}, False)
    assert erasure.texts == {"dni": {"1R"}, "telefono": {"555 001", "555 002"}}
    assert erasure.names == {"Ana Boya Noray", "Eva Boya Noray"}
    assert len(still_there) == 3


def test_anonymising_forgets_deleted_readers(admin_client, erasures):
    gone = Lector.objects.create(nombre="Zoila", domicilio="Calle Vieja")
    save_record(gone, {"domicilio": "Calle Nueva"})
    Lector.objects.create(nombre="Otra", domicilio="Calle Ajena")
    admin_client.post(page_url(Lector, "delete", gone.pk), {"post": "yes"})
    anonymise(date(2000, 1, 1))
    assert left("Zoila", "Vieja", "Nueva", "Ajena") == ["Ajena"]
    assert [(each.model, each.ids, each.is_whole) for each, _ in erasures] == [(Lector, {gone.pk}, True)]
    with refused("irrecuperable"):
        recover(Lector, gone.pk)
