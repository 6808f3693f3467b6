"""The names here are invented, but for the spellings that the real contest lists made us allow for."""

from dataclasses import astuple

import pytest
from hypothesis import given
from hypothesis import strategies as st

from entidades.names import proposed_split, split
from taller.duplicates.finding import Name, alike
from taller.duplicates.people import person_name
from taller.duplicates.spelling import title


@pytest.mark.parametrize(
    ("whole", "parts"),
    [
        ("Ana Boya Faro", ("Ana", "Boya", "Faro", "")),
        ("José Luis Boya", ("José Luis", "Boya", "", "")),
        ("José Luis", ("José Luis", "", "", "")),
        ("Ana Andrés", ("Ana", "Andrés", "", "")),
        ("Antonio Martín Faro", ("Antonio", "Martín", "Faro", "")),
        ("María del Mar de la Boya y Faro", ("María del Mar", "de la Boya", "Faro", "")),
        ("Pablo del Faro", ("Pablo", "del Faro", "", "")),
        ("J.M.Boya", ("J. M.", "Boya", "", "")),
        ("Ana Boya-Faro 'La Roca'", ("Ana", "Boya-Faro", "", "La Roca")),
        ("Ana O'Boya (Roca)", ("Ana", "O'Boya", "", "Roca")),
        ("Javi El Faro", ("Javi", "", "", "El Faro")),
        ("El Niño del Faro", ("", "", "", "El Niño del Faro")),
        ("Boya de la Roca, Ana", ("Ana", "Boya", "de la Roca", "")),
    ],
)
def test_a_whole_name_is_split(whole, parts):
    assert astuple(split(whole)) == parts


@pytest.mark.parametrize(("whole", "alias"), [("Faro", ""), ("José Luis", ""), ("Ana Boya 'Roca'", "La Ola"), ("", "")])
def test_no_split_is_proposed_that_adds_nothing_or_loses_the_alias(whole, alias):
    assert proposed_split(whole, alias) is None


def are_alike(spell, one, other):
    there, back = (bool(alike(spell(a), [Name(1, spell(b))])) for a, b in ((one, other), (other, one)))
    assert there == back
    return there


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        ("F.Cárdenas", "F. Cárdenas", True),
        ("Manolín Galvez", "Manolín Gálvez", True),
        ("Paco Bajamar", "Francisco Vajamar Caballa", True),
        ("J.M. Noray", "Juanma Noray", True),
        ("Mª José Estero", "María José Estero Coquina", True),
        ("Javier Almadraba", "Francisco Javier Almadraba", True),
        ("Ana Almadraba", "Ana Almadarba", True),
        ("Pleamar Ostión", "Ángela Pleamar Ostión", True),
        ("El Faro", "Ana Boya 'Faro'", True),
        ("Ana Boya Faro", "Ana Boya Roca", False),
        ("Ana Boya 'Faro'", "Luis Roca 'Faro'", False),
        ("Mario Almadraba", "María Almadraba", False),
        ("José Luis Noray", "José Manuel Noray", False),
        ("Ana Fernández", "Ana Hernández", False),
        ("J. García", "José Luis García Pérez", False),
        ("¿?", "...", False),
    ],
)
def test_people(one, other, expected):
    assert are_alike(person_name, one, other) == expected


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        ("¡Ojú, qué marea!", "Oju que marea", True),
        ("Los duendes del faro", "Duende del Faro", True),
        ("Peña La Boya", "La Boya, peña", True),
        ("Los relojeros", "Los relojreos", True),
        ("Los del 92", "Los del 93", False),
        ("Mar", "Bar", False),
    ],
)
def test_other_names(one, other, expected):
    assert are_alike(title, one, other) == expected


@given(st.text("aJñ .,'(«»)-yel", max_size=14), st.text(max_size=12))
def test_any_text_is_like_itself_and_compares_the_same_both_ways(one, other):
    for spell in (person_name, title):
        assert are_alike(spell, one, one) == bool(spell(one).letters)
        are_alike(spell, one, other)
