"""A group's «tipo», and the recordings that it is in."""

from django.contrib.auth.models import AnonymousUser

from archivo.models import Documento
from consulta import following
from obras.models import Disenio, Letra

VISITOR = AnonymousUser()
SESSION_TAPE = 20


def hide(document):
    Documento.objects.filter(pk=document).update(publicado=False)


def tipos(user):
    return {group: list(map(str, themes)) for group, themes in following.tipos_of(range(10), user).items()}


def recordings(user):
    found = {group: sorted(each.pk for each in following.recordings_of([group], user)) for group in range(10)}
    return {group: each for group, each in found.items() if each}


def test_a_tipo_is_the_themes_of_what_is_worn(admin_user):
    Disenio.objects.get(pk=1).temas.add(2)
    Disenio.objects.get(pk=2).temas.add(5, 4)
    assert tipos(VISITOR) == {3: ["Mar", "Oficios"], 5: ["Mar"]}
    hide(Disenio.objects.get(pk=3).documento_id)
    assert tipos(VISITOR) == {3: ["Mar", "Oficios"]}
    assert tipos(admin_user) == {3: ["Mar", "Oficios"], 5: ["Mar"]}


def test_a_recording_counts_for_each_group_in_it(admin_user):
    everything = {3: [9, 10], 5: [SESSION_TAPE], 6: [SESSION_TAPE]}
    assert recordings(VISITOR) == everything
    assert [each.pk for each in following.segments_of([5, 6], VISITOR)] == [4, 5]
    Documento.objects.get(pk=9).segmentos.all().delete()
    hide(Letra.objects.get(pk=9).documento_id)
    assert recordings(VISITOR) == {3: [9, 10], 6: [SESSION_TAPE]}
    assert [each.pk for each in following.segments_of([5, 6], VISITOR)] == [4]
    hide(SESSION_TAPE)
    hide(9)
    assert recordings(VISITOR) == {3: [10]}
    assert recordings(admin_user) == everything
