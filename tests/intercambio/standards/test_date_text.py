import pytest

from archivo.dates import Years, read_years
from intercambio.standards.reading.dates import as_shown, date_text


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
        ("1697", "1967", "1967", "1697 [= 1967]", 1967, 1967),
        ("años 60", "1960-01-01", "1969-12-31", "años 60", 1960, 1969),
        ("siglo XIX", "1800", "1899", "siglo XIX", 1801, 1900),
        ("1950-1960", "1950", "", "1950-1960", 1950, 1960),
        ("1950", "0000", "9999", "1950", 1950, 1950),
        ("1950", "1990", "1890", "1950", 1950, 1950),
    ],
)
def test_a_text_keeps_its_words_and_gains_the_years_it_lacks(shown, start, end, text, first, last):
    assert (date_text(shown, start, end), read_years(text), as_shown(text)) == (text, Years(first, last), shown)
