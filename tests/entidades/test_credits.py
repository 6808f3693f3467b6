import time

import pytest

from entidades.credits import Doubt, Sort, apart_by_lines, read_credits
from entidades.credits.forms import outline


def read(text):
    return [
        " ".join(filter(None, [each.name or each.sort.name, each.nickname and f"«{each.nickname}»", each.dates]))
        for each in read_credits(text)
    ]


@pytest.mark.parametrize(
    "text",
    [
        *("Ortega y Lasso, Rufino", "Rufino Ortega y Lasso", "Ramón y Cajal", "Arcos Vela, Lola", "Prida, Pablo de la"),
        *("Robinson, Frank B.", "Marea, J. B.", "Marea, C. B.", "Hughes, Jennie Eva", "Arcos Vela, Yurena"),
        *("Martín Gil, José", "Peña Gil, Ana", "García de la Vega y Ruiz, Ana", "Sean O'Neill", "John E Marea"),
        *("Pablo de la Torre", "Ahmed El Amrani", "Nico Varela (hijo)", "Marea, J. (Juan)", "El Niño de la Caleta"),
    ],
)
def test_one_person(text):
    [credit] = read_credits(text)
    assert (credit.name, credit.nickname, credit.sort, credit.doubt) == (text, "", Sort.PERSON, None)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Nico Varela, Marta Olmedo y Paco Tinoco", ["Nico Varela", "Marta Olmedo", "Paco Tinoco"]),
        ("Lola Arcos, Toni Mesa", ["Lola Arcos", "Toni Mesa"]),
        ("Ana Gil e Iván Sol.", ["Ana Gil", "Iván Sol"]),
        ("ANA GIL Y EVA SOL", ["ANA GIL", "EVA SOL"]),
        ("F.Gil/R.Sol/ J.M. Paz | Ana Mar & Eva Paz", ["F.Gil", "R.Sol", "J.M. Paz", "Ana Mar", "Eva Paz"]),
        ("Ana Gil - Eva Sol", ["Ana Gil", "Eva Sol"]),
        ("Ale Mesa, Erizo y Javi el Ojo", ["Ale Mesa", "Erizo", "Javi «el Ojo»"]),
        ("Arcos Vela, Lola y Mesa Gil, Toni", ["Arcos Vela, Lola", "Mesa Gil, Toni"]),
        ("Marea, J., Jones, K. and Brown, L.", ["Marea, J.", "Jones, K.", "Brown, L."]),
        ("Ana Gil (letra) y Eva Sol (letra y música)", ["Ana Gil", "Eva Sol"]),
        ("Letra: Ana Gil. Música: Eva Sol", ["Ana Gil", "Eva Sol"]),
        ("Foto Levante y Ana Gil", ["Foto Levante", "Ana Gil"]),
        ("Ana Gil/La agrupación", ["Ana Gil", "OWN_GROUP"]),
        ("Ana Gil / s/n", ["Ana Gil", "UNKNOWN"]),
        *((f"Nico Varela {each}", ["Nico Varela «Erizo»"]) for each in ("'Erizo'", '"Erizo"', "«Erizo»", "“Erizo”.")),
        *((f"Nico Varela {each}", ["Nico Varela «Erizo»"]) for each in ("(Erizo)", "- Erizo", "alias Erizo")),
        *((text, ["Nico Varela «Erizo»"]) for text in ("Erizo - Nico Varela", "Erizo (Nico Varela)")),
        ("Nico «Erizo» Varela", ["Nico Varela «Erizo»"]),
        ("Nico Varela 'Sal y Pimienta'", ["Nico Varela «Sal y Pimienta»"]),
        ("Varela Ríos, Nicolás, 1910-1985", ["Varela Ríos, Nicolás 1910-1985"]),
        ("Ortega y Lasso, Rufino (1883–1955)", ["Ortega y Lasso, Rufino 1883–1955"]),
        ("Varela, Nicolás, 1910-, fotógrafo", ["Varela, Nicolás 1910-"]),
    ],
)
def test_what_is_sure(text, expected):
    assert read(text) == expected
    assert not any(each.doubt for each in read_credits(text))


@pytest.mark.parametrize(
    ("text", "expected", "doubt"),
    [
        ("Manuel y Paco Gil Sol", ["Manuel Gil Sol", "Paco Gil Sol"], Doubt.SHARED_SURNAMES),
        ("Hermanos Gil (Manuel y Paco)", ["Manuel Gil", "Paco Gil"], Doubt.SHARED_SURNAMES),
        ("Gil Sol, Manuel y Paco", ["Gil Sol, Manuel", "Gil Sol, Paco"], Doubt.SHARED_SURNAMES),
        ("Hnos. Gil Sol", ["Hnos. Gil Sol"], Doubt.SEVERAL),
        ("Raúl Mesa y Erizo", ["Raúl Mesa", "Erizo"], Doubt.CUT),
        ("Raúl Mesa y Molina", ["Raúl Mesa y Molina"], Doubt.CUT),
        ("La chirigota de Nico Varela", ["Nico Varela"], Doubt.GROUP_OF),
        ("La chirigota del Erizo", ["El Erizo"], Doubt.GROUP_OF),
        ("El antiguo grupo de Nico Varela", ["Nico Varela"], Doubt.GROUP_OF),
        ("Ana Gil y Nicolás Varela Ríos, El Erizo", ["Ana Gil", "Nicolás Varela Ríos «El Erizo»"], Doubt.CUT),
        ("Nicolás Varela Ríos, Nico Varela", ["Nicolás Varela Ríos «Nico Varela»"], Doubt.CUT),
        ("Ana Gil-Eva Sol", ["Ana Gil", "Eva Sol"], Doubt.CUT),
        ("¿Ana Gil?", ["Ana Gil"], Doubt.UNCERTAIN),
        ("Ana Gil (atribuido)", ["Ana Gil"], Doubt.UNCERTAIN),
        ("Ana Gil (Cádiz)", ["Ana Gil"], Doubt.REMARK),
        ("Ana Gil y otros", ["Ana Gil", "OTHERS"], Doubt.SEVERAL),
    ],
)
def test_what_is_doubtful(text, expected, doubt):
    assert read(text) == expected
    assert {each.doubt for each in read_credits(text)} - {None} == {doubt}


@pytest.mark.parametrize(
    ("sort", "texts"),
    [
        (
            Sort.UNKNOWN,
            ["N/A", "s/n", "¿?", "-", "Ni idea (creo que es él)", "Sin datos", "Unknown", "Autor desconocido"],
        ),
        (Sort.OWN_GROUP, ["Agrupación", "El grupo", "La propia chirigota", "La Agrupación."]),
        (Sort.COMPANY, ["Marea Photo Co.", "Foto Levante", "Acme, Inc.", "Añil, S. L.", "Gil y Cía.", "Marea & Sons"]),
        (Sort.INSTITUTION, ["Peña El Erizo", "Ministerio de Educación y Ciencia", "University of Cai, Library"]),
    ],
)
def test_what_is_no_person(sort, texts):
    assert {text: [each.sort for each in read_credits(text)] for text in texts} == {text: [sort] for text in texts}


def test_a_line_break_parts_names_unless_it_wraps_one():
    assert apart_by_lines("Ana Gil\nEva Sol\n\nErizo") == ["Ana Gil", "Eva Sol", "Erizo"]
    assert apart_by_lines("Juan Carlos\nMesa Gil") == ["Juan Carlos Mesa Gil"]
    assert apart_by_lines("Ana Gil y\nEva Sol\n(Erizo)") == ["Ana Gil y Eva Sol (Erizo)"]


def test_shorter_forms():
    full = outline("José Manuel Mesa Gil")
    assert all(full.may_be(outline(each)) for each in ("J.M. Mesa", "Pepe Mesa", "José Manuel Mesa"))
    assert not any(full.may_be(outline(each)) for each in ("J.A. Mesa", "Juan Mesa", "José Manuel Mesa Sol"))


@pytest.mark.parametrize("piece", ["(", "'a ", ", ", "a,", " y ", "a y ", "Foto a, ", "1910-", "- ", "((a", "el ", "/"])
def test_hostile_cells_are_quick(piece):
    start = time.process_time()
    for size in (1990, 200_000):
        text = piece * (size // len(piece))
        assert read_credits(text)
        apart_by_lines(text + "\n" + text)
    assert time.process_time() - start < 2


@pytest.mark.parametrize(
    "joint",
    [
        *(" con la colaboración de ", ", con la colaboración especial de ", " en colaboración con ", " con ", ", con "),
        *(" feat. ", " Feat ", " ft. ", " junto a ", " junto con ", " y con la colaboración de ", "^^", "||", " ^^ "),
    ],
)
def test_what_parts_two_people(joint):
    assert read(f"Ana Gil{joint}Eva Sol") == ["Ana Gil", "Eva Sol"]
    assert read(f"Gil, Ana{joint}Sol, Eva") == ["Gil, Ana", "Sol, Eva"]


@pytest.mark.parametrize("aside", ["(con Eva Sol)", "(feat. Eva Sol)", "[con la colaboración de Eva Sol]"])
def test_a_collaborator_in_brackets(aside):
    assert read(f"Ana Gil {aside}") == ["Ana Gil", "Eva Sol"]


@pytest.mark.parametrize("text", ["El mismo", "LA MISMA", "Los mismos", "Ídem", "id.", "(ídem)", '"', "''", "〃", "»"])
def test_a_ditto_is_no_name(text):
    assert read(text) == ["SAME"]


def test_a_surname_is_no_ditto():
    assert read("Igual, Ana") == ["Igual, Ana"]
