"""Recovering, restoring and undoing, when a merge came in between."""

import pytest

from carnaval.core.actions import save_record
from carnaval.core.history.actors import acting
from carnaval.core.history.models import Operacion
from carnaval.core.history.undoing.recovering import recover
from carnaval.core.history.undoing.restoring import restore
from entidades.actions import erase_private_data
from entidades.models import AgrupacionAnio, EntidadesDistintas, Persona, Rol
from obras.models import Letra
from taller.duplicates.merging import merge, unmerge
from tests.support import refused

pytestmark = pytest.mark.usefixtures("demo")


def person(pk):
    return Persona.objects.get(pk=pk)


def someone(name, **values):
    with acting():
        return Persona.objects.create(**{"nombre": name, "apellido1": "Boya", "apellido2": "Noray", **values}).pk


def delete(model, pk):
    with acting():
        model.objects.get(pk=pk).delete()


def credits(pk):
    found = Letra.objects.get(pk=pk)
    return found.autor_id, {each.pk for each in found.coautores.all()}


def lyric(author, *coauthors):
    values = {"obra_id": 3, "genero_letra": "cuple", "autor_id": author, "coautores": coauthors}
    with acting():
        return save_record(Letra(), values).pk


@pytest.mark.parametrize(
    "steps",
    [
        "delete merge recover",
        "delete merge recover unmerge",
        "merge delete unmerge recover",
        "merge delete unmerge merge recover",
        "merge delete recover unmerge",
        "delete merge recover delete unmerge recover",
    ],
)
def test_a_piece_in_the_bin_is_credited_as_if_it_had_stayed(steps):
    a, b = someone("Ana"), someone("Eva")
    as_typed = {lyric(author, *others): (author, set(others)) for author, *others in [(a,), (3, a), (a, b), (3, a, b)]}
    fusion = None
    for step in steps.split():
        if step == "merge":
            fusion = merge(person(b), person(a))
        elif step == "unmerge":
            fusion = unmerge(fusion)
        else:
            for pk in as_typed:
                with acting():
                    {"delete": delete, "recover": recover}[step](Letra, pk)
    merged = [(b, set()), (3, {b}), (b, set()), (3, {b})]
    assert [credits(pk) for pk in as_typed] == (merged if fusion else list(as_typed.values()))


@pytest.mark.parametrize("is_undone", [False, True])
def test_a_year_comes_back_with_one_role_for_each_person(is_undone):
    a, b = someone("Ana"), someone("Eva")
    for pk in (a, b):
        Rol.objects.create(agrupacion_anio_id=7, persona_id=pk, tipo_rol="voz", tipo_voz="tenor")
    if is_undone:
        fusion = merge(person(b), person(a))
        delete(AgrupacionAnio, 7)
        unmerge(fusion)
    else:
        delete(AgrupacionAnio, 7)
        merge(person(b), person(a))
    recover(AgrupacionAnio, 7)
    singers = Rol.objects.filter(agrupacion_anio=7, persona__in=[a, b]).values_list("persona", flat=True)
    assert sorted(singers) == ([a, b] if is_undone else [b])


def test_a_version_from_before_a_merge_points_to_the_kept_record():
    a, b, c, d = map(someone, ["Ana", "Eva", "Luz", "Paz"])
    pk, version = lyric(a, c), Operacion.objects.first()
    merge(person(b), person(a))
    merge(person(d), person(c))
    with acting():
        save_record(Letra.objects.get(pk=pk), {"autor": person(3), "transcripcion": "Otra"})
    restore(Letra.objects.get(pk=pk), version)
    assert (credits(pk), Letra.objects.get(pk=pk).transcripcion) == ((b, {d}), "")


def test_a_merged_record_does_not_come_back_alone_when_the_kept_one_is_deleted():
    a, b = someone("Ana"), someone("Eva")
    merge(person(b), person(a))
    delete(Persona, b)
    with refused("fusionado"):
        recover(Persona, a)


def test_a_recovery_needs_neither_a_distinct_person_nor_an_erased_one():
    a, b, c = map(someone, ["Ana", "Eva", "Luz"])
    EntidadesDistintas.objects.create(uno_id=a, otro_id=b)
    pk = lyric(a, c)
    delete(Letra, pk)
    for each in (a, b, c):
        delete(Persona, each)
    erase_private_data(c)
    recover(Letra, pk)
    assert credits(pk) == (a, set())
    assert not Persona.objects.filter(pk=b).exists()


def test_a_merge_is_undone_after_erasing_the_address_that_identified_someone():
    a, b = someone("Ana", apellido2="", domicilio="Calle Ancha"), someone("Eva")
    fusion = merge(person(b), person(a))
    erase_private_data(b)
    unmerge(fusion)
    assert (person(a).domicilio, person(a).identidad_incompleta) == ("", True)


@pytest.mark.parametrize("is_edited", [False, True])
def test_a_version_from_while_a_merge_stood_does_not_repeat_it(is_edited):
    a, b = someone("Ana", dni="00000002W"), someone("Eva")
    pieces = [lyric(a), lyric(3, a)]
    fusion, version = merge(person(b), person(a)), Operacion.objects.first()
    for pk in pieces * is_edited:
        with acting():
            save_record(Letra.objects.get(pk=pk), {"autor": person(4), "coautores": []})
    unmerge(fusion)
    for record in (person(b), *Letra.objects.filter(pk__in=pieces)):
        with acting():
            restore(record, version)
    assert (person(b).dni, person(b).variantes, *map(credits, pieces)) == ("", "", (a, set()), (3, {a}))


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ("delete a>b b>c recover -b", "b"),
        ("a>b delete -a a>c recover -a", "a"),
        ("a>b delete -a b>c recover -b", "a"),
    ],
)
def test_a_recovered_piece_follows_several_merges_back(steps, expected):
    ids, fusions = dict(zip("abc", map(someone, ["Ana", "Eva", "Luz"]), strict=True)), {}
    pieces = [lyric(ids["a"]), lyric(3, ids["a"])]
    for step in steps.split():
        if ">" in step:
            fusions[step[0]] = merge(person(ids[step[2]]), person(ids[step[0]]))
        elif step[0] == "-":
            unmerge(fusions[step[1]])
        else:
            for pk in pieces:
                with acting():
                    {"delete": delete, "recover": recover}[step](Letra, pk)
    assert [credits(pk) for pk in pieces] == [(ids[expected], set()), (3, {ids[expected]})]
