from io import StringIO

import pytest
from django.contrib.auth.models import User
from django.core.management import CommandError, call_command

from archivo.models import Funcion
from entidades.models import Persona
from respaldo import shelf
from respaldo.checking import checked


@pytest.mark.django_db(transaction=True)
def test_flush_keeps_a_backup_and_names_it(settings, tmp_path):
    settings.CARNAVAL_BACKUP_DIR, output = tmp_path, StringIO()
    Persona.objects.create(alias="Única", identidad_incompleta=True)
    call_command("flush", interactive=False, stdout=output)
    assert not Persona.objects.filter(alias="Única").exists()
    assert Funcion.objects.count() == Funcion.seeded_count
    assert Funcion.objects.create(nombre="Maquillaje").pk > Funcion.seeded_count
    [kept] = shelf.listed()
    assert kept.name in output.getvalue()
    # Later ones, however soon and however many, do not push it out.
    for _each in range(3):
        shelf.add(shelf.Reason.FLUSHING)
    assert len(shelf.listed()) == 4
    with checked(tmp_path / kept.key) as backup:
        assert backup.manifest.rows["entidades_persona"] == 3


def test_flush_does_nothing_without_a_backup_or_a_yes(admin_user, settings, tmp_path, monkeypatch):
    settings.CARNAVAL_BACKUP_DIR = tmp_path / "desconectado"
    with pytest.raises(CommandError, match=r"No se borra nada.*desconectado"):
        call_command("flush", interactive=False)
    monkeypatch.setattr("builtins.input", lambda question: "no")
    call_command("flush")
    assert User.objects.exists()
