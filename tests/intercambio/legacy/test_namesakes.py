import json
from datetime import date
from io import StringIO

import pytest
from django.core.management import call_command

from archivo.models import Descriptor, Documento
from entidades.choices import RESERVED_AUTHORS
from entidades.models import Persona
from intercambio.standards.marc.headings import Heading
from tests.intercambio.legacy.support import marc, write_isis
from tests.intercambio.standards.support import export, import_data
from tests.support import snapshot

ELDER, YOUNGER, BARE = "100 1 $aGil Paz, Luis,$d1840-1901.", "100 1 $aGil Paz, Luis,$d1970-", "100 1 $aGil Paz, Luis."
KINGS = ["100 0 $aMomo$bII,$cRey de la Viña", "100 0 $aMomo$bIII,$cRey de la Viña"]


def books(*fields, start=1):
    """A book for each field, or list of them, titled by its number."""
    listed = ([each] if isinstance(each, str) else each for each in fields)
    return b"".join(marc(f"001 {n}", f"245 10$a{n}", *each) for n, each in enumerate(listed, start))


def people():
    """Each with the books that name them."""
    return [
        (
            ", ".join(filter(None, (each.nombre_completo, each.funciones, each.fechas_existencia))),
            "".join(sorted(book.titulo for book in (*each.documentos_producidos.all(), *each.documentos_sobre.all()))),
        )
        for each in Persona.objects.exclude(pk__in=RESERVED_AUTHORS).order_by("pk")
    ]


def doubts(report):
    assert report.errors == []
    return [each.row for each in report.warnings if each.code == "coincidencia-dudosa"]


def assert_nothing_changes(run, content, options=()):
    before = snapshot()
    report = run(content, options=options)
    assert (report.errors, report.created, report.updated) == ([], 0, 0)
    assert snapshot() == before
    return report


def test_each_subfield_tells_namesakes_apart(run):
    content = books(
        *(ELDER, [YOUNGER, "600 14$aGil Paz, Luis$d(1840-1901)$xCrítica"], *KINGS),
        ["100 1 $aOla, M.$q(Mario),$eautor", "700 1 $aOla, M.$q(Marta)$tObras,$d1999"],
        ["100 1 $aSal, Eva$c(Pintora)", "700 1 $aSal, Eva,$csanta.", "700 1 $aGil Paz, Luis,$dn. 1970"],
        ["100 1 $aMar, Blas", "700 1 $aMar, Blas,$cJr."],
    )
    report = run(content)
    assert doubts(report) == []
    assert people() == [
        *(("Luis Gil Paz, 1840-1901", "12"), ("Luis Gil Paz, 1970-", "26")),
        *(("Momo II, Rey de la Viña", "3"), ("Momo III, Rey de la Viña", "4")),
        *(("M. (Mario) Ola", "5"), ("M. (Marta) Ola", "5"), ("Eva Sal, Pintora", "6"), ("Eva Sal, santa", "6")),
        *(("Blas Mar", "7"), ("Blas Mar, Jr.", "7")),
    ]
    assert Documento.objects.get(titulo="2").entidades_tratadas.get().persona.fechas_existencia == "1840-1901"
    assert doubts(assert_nothing_changes(run, content)) == []
    call_command("undo_import", report.id, stdout=StringIO())
    assert people() == []


def test_unimarc_in_isis_and_dates_in_plain_text(db, tmp_path):
    names = [" 1^aGil^bL.^gLuis^f1970-....", " 1^aGil^bL.^gLola", " 0^aMomo^dII^cRey", " 0^aMomo^dIII"]
    import_data(write_isis(tmp_path / "a.mst", [[(200, f"1 ^a{n}"), (700, name)] for n, name in enumerate(names, 1)]))
    names = ["Sal, Eva, 1901-1950", "Sal, Eva (1960-)", "Sal, Eva, 1960-"]
    path = write_isis(tmp_path / "b.mst", [[(1, str(n)), (2, name)] for n, name in enumerate(names, 5)])
    (tmp_path / "m").write_text(json.dumps({"kind": "fichas-antiguas", "columns": {"titulo": "1", "autores": "2"}}))
    import_data(path, "--map", tmp_path / "m")
    assert people() == [
        *(("L. (Luis) Gil, 1970-", "1"), ("L. (Lola) Gil", "2"), ("Momo II, Rey", "3"), ("Momo III", "4")),
        *(("Eva Sal, 1901-1950", "5"), ("Eva Sal, 1960-", "67")),
    ]


@pytest.mark.parametrize("source", ["100$a", "100$ad", "100"])
def test_no_mapping_joins_namesakes(run, tmp_path, source):
    columns = {"titulo": "245$a", "autores": source}
    (tmp_path / "m").write_text(json.dumps({"kind": "fichas-antiguas", "columns": columns}))
    run(books(ELDER, YOUNGER), options=["--map", tmp_path / "m"])
    assert people() == [("Luis Gil Paz, 1840-1901", "1"), ("Luis Gil Paz, 1970-", "2")]


@pytest.mark.parametrize("place", [0, 1, 2])
def test_a_bare_heading_is_given_to_neither_namesake(run, place):
    fields = [ELDER, YOUNGER]
    fields.insert(place, BARE)
    content = books(*fields, BARE)
    assert doubts(run(content)) == [place + 1, 4]
    assert len(people()) == 3
    assert dict(people())["Luis Gil Paz"] == f"{place + 1}4"
    assert_nothing_changes(run, content)


def test_later_files_find_the_same_people(run):
    run(books(YOUNGER, "100 1 $aOla, M.$q(Mario)", "100 1 $aOla, M.$q(Marta)"))
    assert doubts(run(books(BARE, "100 1 $aGil Paz, Luis$d1970-2020", "100 1 $aOla, M.", start=4))) == [3]
    Persona.objects.filter(nombre="Luis").update(fechas_existencia="1971-2020")
    assert doubts(run(books(YOUNGER, ELDER, start=7))) == []
    assert people() == [
        *(("Luis Gil Paz, 1971-2020", "1457"), ("M. (Mario) Ola", "2"), ("M. (Marta) Ola", "3"), ("M. Ola", "6")),
        ("Luis Gil Paz, 1840-1901", "8"),
    ]


def test_a_corrected_person_is_not_made_again(run):
    run(content := books(ELDER, YOUNGER))
    Persona.objects.filter(fechas_existencia="1970-").update(nombre="José Luis")
    Persona.objects.filter(fechas_existencia="1840-1901").update(fechas_existencia="1841-1901")
    assert_nothing_changes(run, content)
    run(books(YOUNGER, ELDER, start=3))
    assert people() == [("Luis Gil Paz, 1841-1901", "14"), ("José Luis Gil Paz, 1970-", "23")]


@pytest.mark.parametrize(
    ("born", "fields", "expected", "rows"),
    [
        (None, [ELDER], [("Luis Gil Paz, 1840-1901", "1")], [1]),
        (date(1970, 5, 1), [ELDER], [("Luis Gil Paz", ""), ("Luis Gil Paz, 1840-1901", "1")], []),
        (
            None,
            [ELDER, YOUNGER],
            [("Luis Gil Paz", ""), ("Luis Gil Paz, 1840-1901", "1"), ("Luis Gil Paz, 1970-", "2")],
            [1, 2],
        ),
    ],
)
def test_someone_the_archive_knows_without_dates(run, born, fields, expected, rows):
    Persona.objects.create(nombre="Luis", apellido1="Gil", apellido2="Paz", fec_nac=born)
    assert (doubts(run(books(*fields))), people()) == (rows, expected)


def test_an_archive_that_was_loaded_by_names_alone(run):
    content = books(ELDER, YOUNGER, *KINGS, "100 1 $aOla, M.$q(Mario)$d1950-", "600 14$aSal, Eva$d1960-")
    run(content)
    book = {int(each.titulo): each for each in Documento.objects.filter(padre__isnull=False)}
    for each in book.values():
        each.entidades_productoras.clear()
        each.entidades_tratadas.clear()
    Persona.objects.exclude(pk__in=RESERVED_AUTHORS).delete()
    for name, numbers in (("Luis Gil Paz", (1, 2)), ("Momo", (3, 4)), ("M. Ola", (5,))):
        person = Persona.objects.create(nombre=name, identidad_incompleta=True)
        person.documentos_producidos.set(book[number] for number in numbers)
    book[6].descriptores.add(Descriptor.objects.create(nombre="Sal, Eva"))

    assert doubts(assert_nothing_changes(run, content)) == [1, 2, 3, 4]
    assert doubts(run(books("100 1 $aOla, M.$q(Marta)", "100 1 $aOla, M.$q(Mario)$d1950-", ELDER, start=7))) == [3]
    assert people() == [("Luis Gil Paz", "129"), ("Momo", "34"), ("M. Ola, 1950-", "58"), ("M. (Marta) Ola", "7")]


def test_exported_marc_keeps_namesakes_apart(run):
    run(books(ELDER, YOUNGER))
    assert doubts(run(export("marc"))) == []
    assert people() == [("Luis Gil Paz, 1840-1901", "11"), ("Luis Gil Paz, 1970-", "22")]


@pytest.mark.parametrize(
    ("one", "other", "are_two"),
    [
        *(("1970-", "n. 1970", False), ("1970-", "1970-2020", False), ("m. 1901", "1840?-1901", False)),
        *(("-1901", "1840-1901", False), ("s. XVI", "S.XVI", False), ("1970-", "Desde el 3 de mayo de 1970", False)),
        *(("1901-", "m. 1901", True), ("1840-1901", "1840-1902", True), ("s. XVI", "s. XVII", True)),
        *(("1970 mayo 3-", "1970 mayo 9-", True), ("s. XVI", "1970-", True)),
    ],
)
def test_dates_are_compared_by_what_they_say(one, other, are_two):
    one, other = Heading("Gil", dates=one), Heading("Gil", dates=other)
    assert (one.excludes(other), other.excludes(one)) == (are_two, are_two)
