import pytest

from archivo.models import Documento
from carnaval.core.actions import save_record
from carnaval.core.rules import change
from entidades.models import AgrupacionAnio, Persona
from obras.actions import add_piece, update_document
from obras.models import Letra
from prestamos.actions import save_loan, take_back
from prestamos.models import Prestamo
from tests.support import refused


def test_a_misspelt_field_is_not_dropped_in_silence(demo):
    year = AgrupacionAnio.objects.get(pk=3)
    with pytest.warns(UserWarning, match="Letra has no field 'transcripción'"):
        add_piece(year, Letra, {"genero_letra": "cuple", "autor_id": 3, "titulo": "Uno", "transcripción": "Dos"})
    with pytest.warns(UserWarning, match="GestionInformacion has no field 'fuente'"):
        save_record(year, {"gestion": {"fuente": "Un acta"}})


def colleague_sets(record, **values):
    save_record(type(record).objects.get(pk=record.pk), values)


def stored(record, *names):
    return type(record).objects.values_list(*names).get(pk=record.pk)


@pytest.fixture
def person(db):
    return save_record(Persona(), {"nombre": "Ana", "apellido1": "Boya", "apellido2": "Faro", "telefono": "1"})


@pytest.mark.parametrize(
    "read",
    [
        lambda made: made,
        lambda made: Persona.objects.get(pk=made.pk),
        lambda made: Persona.objects.only("cp").get(pk=made.pk),
    ],
)
def test_an_old_copy_writes_what_was_given_or_changed_and_no_more(person, read):
    old = read(person)
    colleague_sets(person, telefono="2", alias="La Boya", apellido2="Cabo")
    old.cp = "11001"
    save_record(old, {"domicilio": "Calle Una", "apellido2": "Faro"})
    assert stored(old, "telefono", "alias", "cp", "domicilio", "apellido2") == (
        "2",
        "La Boya",
        "11001",
        "Calle Una",
        "Faro",
    )
    assert old.telefono == "2"


def test_a_copy_does_not_write_again_what_it_has_saved(person):
    save_record(person, {"telefono": "2"})
    colleague_sets(person, telefono="1")
    save_record(person, {"cp": "11001"})
    assert stored(person, "telefono") == ("1",)
    person.cp = ""
    save_record(person, {})
    assert stored(person, "cp") == ("",)


def test_a_change_that_was_rolled_back_is_written_when_it_is_tried_again(person):
    person.telefono = "2"
    with pytest.raises(ZeroDivisionError), change():
        save_record(person, {})
        raise ZeroDivisionError
    save_record(person, {})
    assert stored(person, "telefono") == ("2",)


def test_saving_some_fields_leaves_the_others_to_be_saved(person):
    person.telefono, person.cp = "2", "11001"
    person.save(update_fields=["cp"])
    save_record(person, {})
    assert stored(person, "telefono", "cp") == ("2", "11001")


def test_an_old_copy_does_not_bring_back_a_deleted_record(person):
    Persona.objects.get(pk=person.pk).delete()
    with refused("conflicto"):
        save_record(person, {"telefono": "2"})
    assert not Persona.objects.filter(pk=person.pk).exists()


def test_an_old_copy_neither_publishes_nor_reopens(demo):
    lyric, loan = Letra.objects.get(pk=4), Prestamo.objects.open().first()
    document = Documento.objects.select_related("gestion").get(pk=lyric.documento_id)
    colleague_sets(lyric, transcripcion_acceso="restringido")
    colleague_sets(document, publicado=False, gestion={"en_deposito": not document.gestion.en_deposito})
    take_back(Prestamo.objects.get(pk=loan.pk))
    kept = stored(document, "publicado", "gestion__en_deposito")

    save_record(lyric, {"transcripcion": "Otra"})
    update_document(document, {"estante": "9", "tipo_soporte": "papel", "gestion": {"esta_descrito": True}})
    save_loan(loan, {"observaciones": "Avisado"})
    assert stored(lyric, "transcripcion", "transcripcion_acceso") == ("Otra", "restringido")
    assert stored(document, "publicado", "gestion__en_deposito") == kept
    assert stored(loan, "devuelto") != (None,)
