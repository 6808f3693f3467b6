import csv
import time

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
        ("años 50, 60 y 70", 1950, 1979),
        ("años cincuenta y sesenta", 1950, 1969),
        ("años 20 del siglo XIX", 1820, 1829),
        ("D.L. CA 1234-1987", 1987, 1987),
        ("1999-00", 1999, 2000),
        ("siglo XIX-principios del XX", 1801, 1933),
        ("finales del XIX y principios del XX", 1867, 1933),
        ("Finales s. XIX - ppios. s. XX", 1867, 1933),
        ("años 80 y 90 del s. XIX", 1880, 1899),
        ("años 90 del siglo XIX a años 10 del siglo XX", 1890, 1919),
        ("siglo XIX, años 60", 1860, 1869),
        ("décadas de 1950 y 1960", 1950, 1969),
        ("década 1950-1960", 1950, 1960),
        ("década de los años 40", 1940, 1949),
        ("años 50/60", 1950, 1969),
        ("años 50-60-70", 1950, 1979),
        ("de los años 50 a los 70", 1950, 1979),
        ("finales de los 50 y principios de los 60", 1950, 1969),
        ("años 60 del siglo pasado", 1960, 1969),
        ("años 90 y 2000", 1990, 2009),
        ("años 60 - 1985", 1960, 1985),
        ("primera década del siglo XX", 1901, 1910),
        ("primeros años del siglo XX", 1901, 1933),
        ("1ª mitad s. XX", 1901, 1950),
        ("2º tercio del siglo XIX", 1834, 1866),
        ("último cuarto del siglo XIX", 1876, 1900),
        ("primer y segundo tercio del siglo XX", 1901, 1966),
        ("siglo XX (primera mitad)", 1901, 1950),
        ("S.XX", 1901, 2000),
        ("ss. XVIII-XX", 1701, 2000),
        ("siglos XVII, XVIII y XIX", 1601, 1900),
        ("siglo 19", 1801, 1900),
        ("mediados del siglo XIX - 1920", 1834, 1920),
        ("1890-principios del XX", 1890, 1933),
        ("late 19th century", 1867, 1900),
        ("19th-20th centuries", 1801, 2000),
        ("mid-20th century", 1934, 1966),
        ("late 19th to early 20th century", 1867, 1933),
        ("XIXe-XXe siècles", 1801, 2000),
        ("século XIX", 1801, 1900),
        ("anys 60", 1960, 1969),
        ("anos 70", 1970, 1979),
        ("finals del segle XIX", 1867, 1900),
        ("the sixties", 1960, 1969),
        ("1950s-60s", 1950, 1969),
        ("1850s-60s", 1850, 1869),
        ("'80s", 1980, 1989),
        ("Depósito legal: CA-123-87", 1987, 1987),
        ("DL M 12.345-2003", 2003, 2003),
        ("D.L. 1996", 1996, 1996),
        ("D.L. 1996-1998", 1996, 1998),
        ("CA-456-1990", 1990, 1990),
        ("1987/88", 1987, 1988),
        ("temporada 2005/06", 2005, 2006),
        ("1987, 88 y 89", 1987, 1989),
        ("1987-88-89", 1987, 1989),
        ("de 1936 a 39", 1936, 1939),
        ("1899/00", 1899, 1900),
        ("1912-14", 1912, 1914),
        ("19580214", 1958, 1958),
        ("14-II-1958", 1958, 1958),
        ("02/1958-03/1959", 1958, 1959),
        ("14-15/02/1958", 1958, 1958),
        ("1958-02-14/20", 1958, 1958),
        ("10, 11 y 12 de febrero de 1987", 1987, 1987),
        ("del 28 de diciembre de 1986 al 6 de enero de 1987", 1986, 1987),
        ("Cádiz, a 14 de febrero de 1958", 1958, 1958),
        ("domingo 11/01/2026, 20:30 h", 2026, 2026),
        ("Carnaval de 1987", 1987, 1987),
        ("XXV Concurso, 1987", 1987, 1987),
        ("Final del COAC 1998", 1998, 1998),
        ("Cuartos de final 2012, 3ª sesión", 2012, 2012),
        ("1er trimestre 1987", 1987, 1987),
        ("anterior a 1936", None, 1936),
        ("Ant. 1936", None, 1936),
        ("post. 1975", 1975, None),
        ("no antes de 1950", 1950, None),
        ("not after 1652", None, 1652),
        ("pre-1950", None, 1950),
        ("1950 o antes", None, 1950),
        ("1950 y ss.", 1950, None),
        ("1950 en adelante", 1950, None),
        ("1950-?", 1950, None),
        ("?-1950", None, 1950),
        ("1950/..", 1950, None),
        ("s.f.-1950", None, 1950),
        ("Cádiz, antes de 1936", None, 1936),
        ("después de 1950 y antes de 1960", 1950, 1960),
        ("1950 - después de 1960", 1950, None),
        ("desde los años 60", 1960, None),
        ("desde 1950 hasta hoy", 1950, None),
        ("abans de 1936", None, 1936),
        ("até 1974", None, 1974),
        ("19--", 1900, 1999),
        ("[195-?]", 1950, 1959),
        ("[19--?]", 1900, 1999),
        ("195- - 196-", 1950, 1969),
        ("MCMLVIII", 1958, 1958),
        ("M.DCC.LXI", 1761, 1761),
        ("mil novecientos cincuenta y ocho", 1958, 1958),
        ("dos mil diez", 2010, 2010),
        ("nº 1234, 1987", 1987, 1987),
        ("1987 (1500 ejemplares)", 1987, 1987),
        ("Guerra Civil, 1937", 1937, 1937),
        ("1950-1960 [i.e. 1951-1961]", 1951, 1961),
        ("1950.0", 1950, 1950),
        ("1.950-1.960", 1950, 1960),
        ("h. 1900", 1900, 1900),
        ("c1926", 1926, 1926),
        ("sense data", None, None),
        ("No consta", None, None),
        ("14-2-58 [1958]; 1960", 1958, 1960),
        ("años 1950-55", 1950, 1955),
        ("1950 a c. 1960", 1950, 1960),
        ("1987 - Cádiz", 1987, 1987),
        ("1950 - en curso", 1950, None),
        ("COAC 2012 - Sesión 14", 2012, 2012),
        ("1992 April 26-May 12", 1992, 1992),
        ("2020-02-14T13:58:52.126-05:00", 2020, 2020),
        ("1697 [= 1967]; 1970", 1967, 1970),
    ],
)
def test_reads(text, first, last):
    assert read_years(text) == Years(first, last)


@pytest.mark.parametrize("text", ["por carnaval", "12/02/84", "1990-1980", "1936-21", "19366", "9" * 5000, "siglo IIX"])
def test_does_not_guess(text):
    assert read_years(text) == Years(doubtful=True)


@pytest.mark.parametrize(
    "text",
    [
        *("14-2-58", "feb-85", "31048", "14-2-58 - 1960", "ene-05 a 2010"),
        *("Carnaval del 87 y 1988", "caja 1203", "1234/1987", "1931-posguerra", "1500 a.C."),
        *("1950 ± 5", "cambio de siglo, 1900", "195O-1960", "feb. 1912-mar. 14", "XIX-1950"),
        *("Los 40 ladrones, 1987", "1890-finales de siglo"),
    ],
)
def test_what_is_partly_understood_has_no_years(text):
    assert read_years(text) == Years(doubtful=True)


@pytest.mark.parametrize(
    ("text", "first", "last"),
    [
        ("1950 hasta su muerte", 1950, None),
        ("1697 [sic]", 1697, 1697),
        ("1800s", 1800, 1899),
        ("CA 1234-1987", 1987, 1987),
        ("1950 y otros", 1950, 1950),
    ],
)
def test_likely_years_are_kept_in_doubt(text, first, last):
    assert read_years(text) == Years(first, last, doubtful=True)


@pytest.mark.parametrize("piece", ["1", "1-", "50,", "años 50, ", "xix-", "m.", "antes ", "<", "a [1950];"])
def test_hostile_text_is_quick(piece):
    start = time.process_time()
    read_years(f"años 50 {piece * 2000}"[:2000])
    assert time.process_time() - start < 0.5


_PIECES = (
    "años década siglo finales mitad primera XIX XX 50 20 14 1950 1860s de y a - / , [ ] i.e. antes feb mil dos D.L."
)


@given(st.lists(st.sampled_from(_PIECES.split()), max_size=8))
def test_any_order_of_words_is_read_or_doubted(pieces):
    years = read_years(" ".join(pieces))
    assert years.first is None or years.last is None or years.first <= years.last
    assert years != Years() or not pieces


def test_a_month_or_a_season_is_doubtful():
    assert read_years("1905-06") == Years(1905, 1905, doubtful=True)


@pytest.mark.parametrize(
    ("text", "first", "last"),
    [
        *((text, 1900, 1910) for text in ("h. 1900-10", "ca. 1900-10", "[c.1900/10]", "hacia 1900-10")),
        *((text, 1962, 1962) for text in ("1962 (copia de 1990)", "1962, reedición de 1990", "1962 - reimpr. 1990")),
        *((text, 1962, 1962) for text in ("1962 [digitalizado en 2010]", "feb. 1962; revelado en los años 90")),
        *(
            (text, 1962, 1962)
            for text in ("1962 (2ª reimpresión, 1990)", "1962 (copia)", "Copia de 1962", "h. 1962-02")
        ),
        *((text, 1952, 1952) for text in ("29/02/1952", "02/16/1952", "1952-00-00", "29 de febrero de 1952")),
        *((text, 1962, 1970) for text in ("1962-1970 (copias)", "1962 (copia de 1990), 1970", "1962-70 (copia 1990)")),
        ("2003-10/2004-11", 2003, 2004),
    ],
)
def test_what_is_sure_of_short_ranges_days_and_copies(text, first, last):
    assert read_years(text) == Years(first, last)


@pytest.mark.parametrize(
    "text",
    [
        *("1900-10", "1903/08", "h. 1895-02", "31/02/1950", "29-2-1950", "1950-04-31", "19500231", "13/13/1950"),
        *("31-IV-1950", "30 de febrero de 1950", "February 30, 1950", "1/1/1950 - 31/06/1951"),
        *("1990 (copia de 1962)", "Copia de 1990 de un original de 1962", "1962, 1990 (copia)", "s.f. (copia de 1990)"),
    ],
)
def test_what_is_doubtful_of_short_ranges_days_and_copies(text):
    years = read_years(text)
    assert years.doubtful
    assert years.first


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
