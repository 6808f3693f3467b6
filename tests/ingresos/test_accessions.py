from datetime import date, timedelta

import pytest
from django.utils import timezone

from archivo.models import Documento
from carnaval.core.actions import save_record
from entidades.models import Empresa, Persona
from ingresos.actions import save_accession
from ingresos.models import Ingreso
from tests.carnaval.core.admin.forms import assert_saved, errors_of, submit
from tests.conftest import client_of, member_of
from tests.support import error_codes, in_threads, refused, results

PAGE = "/admin/ingresos/ingreso/"
API = "/api/v1/ingresos/"


def accession(kind="donacion", **values):
    return save_accession(Ingreso(), {"tipo_ingreso": kind, "fecha": date(2021, 5, 1), **values})


def test_numbers_are_yearly_and_none_is_wasted_or_given_again(db):
    first, second = accession(), accession()
    assert [first.numero, second.numero, accession(fecha=date(2022, 1, 1)).numero] == ["2021/1", "2021/2", "2022/1"]
    Ingreso(tipo_ingreso="compra", fecha=date(2021, 1, 1)).full_clean()
    with refused("ingreso-fechas"):
        accession(devolver_el=date(2020, 1, 1))
    second.delete()
    assert accession().numero == "2021/3"
    with refused("ingreso-numero-unico"):
        accession(numero="2021/2")
    assert save_accession(first, {"numero": " "}).numero == "2021/1"
    save_accession(first, {"numero": "A-7"})
    assert save_accession(first, {"numero": "2021/1"}).numero == "2021/1"


def test_accessions_saved_at_once_get_a_number_each(transactional_db):
    assert sorted(each.numero for each in in_threads(*[accession] * 4)) == [f"2021/{n}" for n in range(1, 5)]


def test_a_donor_is_created_in_place_and_never_public(admin_client):
    add, donor = f"{PAGE}add/", {"persona__nombre": "Eulalia", "persona__apellido1": "Inventada"}
    people = Persona.objects.count()
    assert errors_of(submit(admin_client, add, tipo_ingreso="deposito", devolver_el="1/1/1999", **donor)) == {
        "devolver_el": ["ingreso-fechas"]
    }
    assert "cedente" in errors_of(submit(admin_client, add, tipo_ingreso="compra", cedente=1, **donor))
    assert "persona__nombre" in errors_of(submit(admin_client, add, tipo_ingreso="compra", persona__telefono="956"))
    assert Persona.objects.count() == people
    assert_saved(submit(admin_client, add, tipo_ingreso="donacion", **donor))
    saved, today = Ingreso.objects.get(), timezone.localdate()
    assert (saved.numero, saved.fecha, str(saved.cedente)) == (f"{today.year}/1", today, "Eulalia Inventada")
    assert not Persona.objects.public().filter(pk=saved.cedente_id).exists()
    assert_saved(submit(admin_client, f"{PAGE}{saved.pk}/change/", numero=""))
    assert (Ingreso.objects.get().numero, Persona.objects.count()) == (saved.numero, people + 1)


def test_a_company_is_created_in_place_too(admin_client):
    url = f"{PAGE}{accession().pk}/change/"
    company = {"empresa__nombre": "Peña Inventada", "empresa__localidad": "Cádiz"}
    assert list(errors_of(submit(admin_client, url, **company))) == ["empresa__provincia"]
    assert_saved(submit(admin_client, url, **company, empresa__provincia="Cádiz"))
    assert Ingreso.objects.get().cedente.empresa.nombre == "Peña Inventada"
    assert not Empresa.objects.public().exists()


def test_what_is_due_back_overdue_first(api, admin_client):
    assert "Por devolver" not in admin_client.get("/admin/").text
    undated = accession("prestamo_para_copia")
    later = accession("deposito", devolver_el=timezone.localdate() + timedelta(9))
    overdue = accession("prestamo_para_copia", devolver_el=date(2021, 6, 1))
    others = [accession("deposito"), accession("prestamo_para_copia", devuelto_el=date(2021, 6, 1)), accession()]
    assert [(str(link.label), n) for link, n in admin_client.get("/admin/").context["pending"]].count(
        ("Por devolver", 3)
    ) == 1
    assert "Por devolver" in admin_client.get("/admin/").text
    assert list(admin_client.get(PAGE, {"pendiente": "por-devolver"}).context["cl"].result_list) == [
        *(overdue, later, undated)
    ]
    found, address = [], f"{API}?por_devolver=true&page_size=1"
    while address:
        page = api.get(address).json()
        found, address = [*found, page["results"][0]["id"]], page["next"]
        assert not address or api.get(address.replace("por_devolver=true", "por_devolver=")).status_code == 404
    assert found == [overdue.pk, later.pk, undated.pk]
    assert [row["id"] for row in results(api.get(API, {"por_devolver": "false"}))] == [each.pk for each in others]

    assert api.post(f"{API}{overdue.pk}/devolver/").json()["devuelto_el"] == str(timezone.localdate())
    assert error_codes(api.post(f"{API}{overdue.pk}/devolver/")) == {"nada-que-devolver"}
    assert admin_client.post(f"{PAGE}{later.pk}/devolver/", {"devuelto_el": "2/7/2021"}).status_code == 302
    assert Ingreso.objects.get(pk=later.pk).devuelto_el == date(2021, 7, 2)
    for chosen, left in (([undated.pk, others[2].pk], 1), ([undated.pk], 0)):
        admin_client.post(PAGE, {"action": "give_back", "_selected_action": chosen})
        assert len(results(api.get(API, {"por_devolver": "true"}))) == left


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        ({"tipo_ingreso": "donacion", "fecha": date(2020, 1, 1)}, []),
        ({"tipo_ingreso": "donacion", "fecha": date(2999, 1, 1)}, ["fecha-futura"]),
        ({"tipo_ingreso": "compra", "devolver_el": date(2020, 1, 1)}, ["devolucion-sin-efecto"]),
        ({"tipo_ingreso": "deposito", "devolver_el": date(2020, 1, 1)}, ["ingreso-sin-cedente"]),
        ({"tipo_ingreso": "deposito", "devolver_el": date(2020, 1, 1), "devuelto_el": date(2020, 2, 1)}, []),
    ],
)
def test_notices(values, codes):
    assert [notice.code for notice in Ingreso(**values).notices()] == codes


def test_the_receipt_is_for_those_who_see_the_accession(demo, client):
    save_record(Ingreso.objects.get(pk=2), {"permiso": "<b>Todo</b> ♪ 祭", "observaciones": "Nota interna"})
    client.force_login(member_of("Datos personales"))
    page = client.get(f"{PAGE}2/recibo/").text
    for text in ("2024/1", "Préstamo para copia", "&lt;b&gt;Todo&lt;/b&gt; ♪ 祭", "31 de enero de 2025", "ACC/5.1-2"):
        assert text in page
    assert str(Persona.objects.get(pk=26)) in page
    assert "Nota interna" not in page
    assert client.get(f"{PAGE}2/change/").status_code == 200
    cataloguer = member_of("Catalogación")
    client.force_login(cataloguer)
    assert {client.get(f"{PAGE}{pk}/recibo/").status_code for pk in (2, 99)} == {403}
    assert "Por devolver" not in client.get("/admin/").text
    assert client_of(cataloguer).post(f"{API}2/devolver/").status_code == 403


def test_linking_only_links_and_completing_only_fills_blanks(demo, admin_client):
    def state(pk):
        return Documento.objects.values_list("forma_ingreso", "linea_credito", "url_acceso").get(pk=pk)

    assert admin_client.post(f"{PAGE}2/vincular/", {"elegidos": [1, 8]}).status_code == 302
    assert (state(8), Ingreso.objects.get(pk=2).documentos.count()) == (("", "", "restringido"), 3)
    assert admin_client.get("/admin/archivo/documento/?ingresos=2").context["cl"].result_count == 3
    assert admin_client.post(f"{PAGE}2/completar/").status_code == 302
    credit = "Álbum familiar, colección particular"
    assert state(8) == ("Préstamo para copia, 4 de noviembre de 2024.", credit, "restringido")
    assert state(1)[:2] == ("Donación, en marzo de 2020.", credit)
