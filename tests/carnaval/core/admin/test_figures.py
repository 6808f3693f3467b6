"""Numbers and days, read as a Spaniard types them in either language."""

import re
from datetime import date
from decimal import Decimal

import pytest
from django import forms
from django.contrib import admin
from django.core.exceptions import ValidationError
from django.utils import translation
from django.utils.formats import date_format
from hypothesis import given
from hypothesis import strategies as st

from carnaval.acceso.models import Preferencia
from carnaval.core.admin.editing.figures import DayField, MarkField, MomentField, QuantityField, WholeNumberField
from carnaval.core.fields import SecondsField
from entidades.models import AgrupacionAnio
from eventos.models import Participacion
from prestamos.models import Prestamo
from tests.carnaval.core.admin.forms import assert_saved, errors_of, shown_values, submit

WHOLE, AMOUNT, DAY = WholeNumberField(), QuantityField(decimal_places=2), DayField()
TIME = SecondsField().formfield()
AMBIGUOUS, EIGHTH = "numero-ambiguo", date(2027, 1, 8)
READINGS = [
    (WHOLE, 1000, ["1000", "1.000", " 1 000 ", "1\u00a0000", "1.000,00"]),
    (WHOLE, 1234567, ["1.234.567", "1,234,567"]),
    (WHOLE, AMBIGUOUS, ["1,000", "312,456"]),
    (WHOLE, "invalid", ["1,5", "1.50", "1.00.0", "1e3", "mil", "9" * 40, "100 %s"]),
    (AMOUNT, Decimal("1500.50"), ["1500,50", "1500,5", "1.500,50", "1500.50", "1,500.50", "1500'50", "1.500'5"]),
    (AMOUNT, Decimal(1500), ["1.500", "1500"]),
    (AMOUNT, Decimal("1.5"), ["1,5", "1.5", "1.50"]),
    (AMOUNT, AMBIGUOUS, ["1,500", "-1,500"]),
    (AMOUNT, "invalid", ["0,125", "1.500.50", "NaN", "1500 ptas"]),
    (TIME, Decimal("12.5"), ["12,5", "12.5", "0:12,5"]),
    (TIME, AMBIGUOUS, ["1.500", "1,500"]),
    (TIME, "invalid", ["12.30", "12,30"]),
    (DAY, EIGHTH, ["08/01/2027", "8-1-2027", "8.1.2027", "2027-01-08", "8 de enero de 2027", "08 Jan 2027"]),
    (DAY, EIGHTH, ["January 8th, 2027", "Jan. 8, 2027", "8 ene. 2027"]),
    (DAY, "invalid", ["01/13/2027", "08/01/27", "30/02/2027", "8 xyz 2027", "2027"]),
    (DAY, "required", ["", "  "]),
]


def read(field, text):
    try:
        return field.clean(text)
    except ValidationError as error:
        assert error.messages
        return error.code


@pytest.mark.parametrize("language", ["es", "en"])
def test_what_is_typed(language):
    with translation.override(language):
        for field, expected, texts in READINGS:
            assert {text: read(field, text) for text in texts} == dict.fromkeys(texts, expected)


@given(st.sampled_from(["es", "en"]), st.integers(-(2**31), 2**31), st.decimals(0, 10**12, places=2), st.dates())
def test_what_is_shown_reads_back_unchanged(language, whole, amount, day):
    with translation.override(language):
        for field, value in ((WHOLE, whole), (AMOUNT, amount), (DAY, day)):
            shown = field.widget.format_value(value)
            assert (field.clean(shown), field.has_changed(value, shown)) == (value, False)


def test_no_page_leaves_a_figure_to_django_or_the_browser(rf, admin_user):
    request = rf.get("/")
    request.user = admin_user
    found = []
    for page in (each for each in admin.site._registry.values() if each.has_change_permission(request)):
        found += [page.get_form(request), *(operation.form for operation in getattr(page, "operations", ()))]
        found += [inline(page.model, admin.site).get_formset(request).form for inline in page.inlines]
    stock = (forms.IntegerField, forms.DateField, forms.DateTimeField, forms.SplitDateTimeField)
    kinds = {type(field) for form in found for field in form.base_fields.values() if isinstance(field, stock)}
    assert kinds == {WholeNumberField, QuantityField, MarkField, DayField, MomentField}


def box(page, name):
    return re.search(rf'<input type="text" name="{name}" value="([^"]*)"', page.text)[1]


def speak(user, language):
    Preferencia.objects.update_or_create(usuario=user, defaults={"idioma": language})


@pytest.mark.parametrize(("language", "day"), [("es", "08/01/2027"), ("en", "08 Jan 2027")])
def test_in_the_admin(demo, admin_client, admin_user, language, day):
    speak(admin_user, language)
    entry, loan = Participacion.objects.first(), Prestamo.objects.open().first()
    year = AgrupacionAnio.objects.get(pk=3)
    for record, name, typed, stored, shown in (
        (entry, "puntos", "1.000", 1000, "1000"),
        (year, "presupuesto", "1.500,5", Decimal("1500.50"), "1500,50"),
        (loan, "vence", "08/01/2027", EIGHTH, day),
    ):
        url = f"/admin/{record._meta.app_label}/{record._meta.model_name}/{record.pk}/change/"
        assert_saved(submit(admin_client, url, **{name: typed}))
        record.refresh_from_db()
        assert (getattr(record, name), box(admin_client.get(url), name)) == (stored, shown)
    url = "/admin/entidades/agrupacionanio/3/change/"
    assert errors_of(submit(admin_client, url, presupuesto="1,500")) == {"presupuesto": [AMBIGUOUS]}


def test_a_period_of_the_statistics(admin_client, admin_user):
    speak(admin_user, "en")
    page = admin_client.get("/admin/prestamos/estadisticas/", {"desde": "08/01/2027"})
    assert (page.context["form"].cleaned_data["desde"], box(page, "desde")) == (EIGHTH, "08/01/2027")


def test_changing_language_is_no_edit(demo, admin_client, admin_user):
    url = f"/admin/prestamos/prestamo/{Prestamo.objects.open().first().pk}/change/"
    speak(admin_user, "en")
    page = admin_client.get(url)
    speak(admin_user, "es")
    assert_saved(admin_client.post(url, {**shown_values(page), "vence": box(page, "vence")}))


def test_english_names_the_month():
    with translation.override("en"):
        assert date_format(EIGHTH, "SHORT_DATE_FORMAT") == "8 Jan 2027"
