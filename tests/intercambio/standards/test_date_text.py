import pytest

from archivo.dates import Years, read_years
from archivo.models import Documento
from intercambio.standards.reading.dates import as_shown, date_text
from tests.intercambio.standards.support import component, finding_aid


@pytest.mark.parametrize(
    ("start", "end", "text", "first", "last"),
    [
        ("1950", "1960", "1950-1960", 1950, 1960),
        ("1961", "", "1961", 1961, 1961),
        ("1961", "1961.0", "1961", 1961, 1961),
        ("0", "1914", "hasta 1914", None, 1914),
        ("", "1914", "hasta 1914", None, 1914),
        ("1961", "9999-12-31", "desde 1961", 1961, None),
        ("", "", "", None, None),
        ("0000", "9999", "", None, None),
        ("NULL", "0000-00-00", "", None, None),
        ("1930-00-00", "1935-00-00", "1930-1935", 1930, 1935),
        ("1958-02-00", "", "1958-02", 1958, 1958),
        ("1905-06", "", "06/1905", 1905, 1905),
        ("19580214", "1959-03-01T00:00:00Z", "1958-02-14 - 1959-03-01", 1958, 1959),
        ("14/02/1958", "ca. 1960", "14/02/1958 - ca. 1960", 1958, 1960),
    ],
)
def test_a_start_and_an_end(start, end, text, first, last):
    assert (date_text("", start, end), read_years(text)) == (text, Years(first, last))


@pytest.mark.parametrize(
    ("shown", "start", "end", "text", "first", "last"),
    [
        ("Segunda República", "1931", "1936", "Segunda República [1931-1936]", 1931, 1936),
        ("14-2-58", "1958-02-14", "", "14-2-58 [1958]", 1958, 1958),
        ("s.f.", "1940", "1949", "s.f. [1940-1949]", 1940, 1949),
        ("Posguerra", "1939-01-01", "1952-12-31", "Posguerra [1939-1952]", 1939, 1952),
        ("ca. 1960", "1955", "1965", "ca. 1960 [1955-1965]", 1955, 1965),
        ("años 60", "1965", "1965", "años 60 [= 1965]", 1965, 1965),
        ("años 60", "1960-01-01", "1969-12-31", "años 60", 1960, 1969),
        ("siglo XIX", "1800", "1899", "siglo XIX", 1801, 1900),
        ("1950-1960", "1950", "", "1950-1960", 1950, 1960),
        ("1950", "0000", "9999", "1950", 1950, 1950),
        ("1950", "1990", "1890", "1950", 1950, 1950),
    ],
)
def test_a_text_keeps_its_words_and_gains_the_years_it_lacks(shown, start, end, text, first, last):
    assert (date_text(shown, start, end), read_years(text), as_shown(text)) == (text, Years(first, last), shown)


def test_a_text_that_contradicts_its_normal_date_is_doubtful():
    text = date_text("Mar/Apr 1967", "1976")
    assert (text, as_shown(text)) == ("Mar/Apr 1967 [sic, o 1976]", "Mar/Apr 1967")
    assert read_years(text) == Years(1967, 1976, doubtful=True)


def dated():
    return list(Documento.objects.exclude(padre=None).order_by("pk").values_list("fechas", "anio_desde", "anio_hasta"))


def test_a_finding_aid_gives_its_normal_dates(run):
    span = '<daterange><fromdate standarddate="1931-04-14">{}</fromdate><todate standarddate="1936"/></daterange>'
    dates = [
        '<unitdate normal="1931/1936">Segunda República</unitdate>',
        '<unitdate normal="0000/1914"/><unitdate normal="1900-02-14">14-2-00</unitdate>',
        f"<unitdatestructured>{span.format('April 14, 1931')}</unitdatestructured>",
        f"<unitdate>s.f.</unitdate><unitdatestructured>{span.format('')}</unitdatestructured>",
        '<unitdatestructured><datesingle notbefore="1940" notafter="1949">Posguerra</datesingle></unitdatestructured>',
        "<unitdate>por carnaval</unitdate>",
    ]
    report = run(finding_aid("".join(component(f"Pieza {n}", did=each) for n, each in enumerate(dates))))
    assert dated() == [
        ("Segunda República [1931-1936]", 1931, 1936),
        ("hasta 1914; 14-2-00 [1900]", None, 1914),
        ("April 14, 1931 - 1936", 1931, 1936),
        ("s.f. [1931-1936]", 1931, 1936),
        ("Posguerra [1940-1949]", 1940, 1949),
        ("por carnaval", None, None),
    ]
    assert [each.code for each in report.warnings].count("fechas-dudosas") == 1


def test_atoms_sheet_gives_its_start_and_end(run):
    headings = "legacyId,parentId,title,levelOfDescription,eventDates,eventStartDates,eventEndDates"
    run(
        f"{headings}\n1,,Fondo,Fonds,,,\n2,1,Hojilla,Item,Posguerra,1939-01-01,1952-12-31\n3,1,Foto,Item,,1950-00-00,\n"
    )
    assert dated() == [("Posguerra [1939-1952]", 1939, 1952), ("1950", 1950, 1950)]


def test_units_that_were_loaded_without_their_normal_dates_are_not_doubled(run):
    def units(normal):
        dates = f"<unitdate {normal}>Segunda República</unitdate>"
        return finding_aid(component("Hojilla", did=dates) + component("", did=dates))

    run(units(""))
    assert run(units('normal="1931/1936"')).created == 0
    assert dated() == [("Segunda República [1931-1936]", 1931, 1936)] * 2
