import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st

from archivo.dates import Years, read_years
from archivo.models import Documento


@pytest.mark.parametrize(
    ("text", "first", "last"),
    [
        ("2012", 2012, 2012),
        ("1.984", 1984, 1984),
        ("19840212", 1984, 1984),
        ("12/02/1984 - 03/03/1985", 1984, 1985),
        ("12-02-1984-03-03-1985", 1984, 1985),
        ("1984-02-12-1985-03-03", 1984, 1985),
        ("1984-02-12/1985-03-03", 1984, 1985),
        ("1998-02", 1998, 1998),
        ("1976/77", 1976, 1977),
        ("1950–1960", 1950, 1960),
        ("desde 1950 hasta 1960", 1950, 1960),
        ("antes de 1936", None, 1936),
        ("1950-1960-", 1950, None),
        ("1984 hasta la actualidad", 1984, None),
        ("años veinte", 1920, 1929),
        ("años 60-70", 1960, 1979),
        ("años 1950-1960", 1950, 1960),
        ("año 1950", 1950, 1950),
        ("década de los 80", 1980, 1989),
        ("siglos XIX-XX", 1801, 2000),
        ("último tercio del s. XIX", 1867, 1900),
        ("[196?]", 1960, 1969),
        ("¿1961?", 1961, 1961),
        ("19xx", 1900, 1999),
        ("Fecha desconocida", None, None),
    ],
)
def test_reads(text, first, last):
    assert read_years(text) == Years(first, last)


@pytest.mark.parametrize("text", ["por carnaval", "12/02/84", "1990-1980", "1936-21", "19366", "9" * 5000, "siglo IIX"])
def test_does_not_guess(text):
    assert read_years(text) == Years(doubtful=True)


def test_a_month_or_a_season_is_doubtful():
    assert read_years("1905-06") == Years(1905, 1905, doubtful=True)


@given(st.text("0123456789-/.?[] siglo xvaños²٣", max_size=30))
def test_years_are_never_backwards(text):
    years = read_years(text)
    assert years.first is None or years.last is None or years.first <= years.last


def test_sample_dates(samples):
    with (samples / "dates.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert rows
    expected = {
        row["text"]: Years(*(int(row[end]) if row[end] else None for end in ("from", "to")), "warning" in row["note"])
        for row in rows
    }
    assert {text: read_years(text) for text in expected} == expected


def test_unreadable_dates_are_kept_with_a_warning(demo, api):
    document = api.patch("/api/v1/documentos/15/", {"fechas": "por carnaval"}).json()
    assert (document["fechas"], document["anio_desde"]) == ("por carnaval", None)
    assert [(notice["code"], notice["attr"]) for notice in document["avisos"]] == [("fechas-dudosas", "fechas")]


def test_years_follow_the_dates_through_every_orm_route(demo):
    stored = Documento.objects.filter(pk=15)
    stored.update(fechas="1936-39")
    assert stored.values_list("anio_desde", "anio_hasta").get() == (1936, 1939)
    document = stored.get()
    document.fechas = "años 60"
    document.save(update_fields=["fechas"])
    assert stored.values_list("anio_desde", "anio_hasta").get() == (1960, 1969)
