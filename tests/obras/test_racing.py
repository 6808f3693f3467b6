"""A group is renamed while an import adds to it."""

import pytest
from django.core.management import call_command

from carnaval.core.actions import save_record
from carnaval.core.rules import Refusal
from entidades.models import AgrupacionAnio
from intercambio.importing.draft import Draft
from obras.models import Letra
from tests.support import in_threads, sql

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.usefixtures("demo")]


def rename():
    sql("SET lock_timeout = '200ms'")
    try:
        save_record(
            AgrupacionAnio.objects.get(pk=7), {"nombre": "Los de ahora", "variantes": "Los grumetes del barreño"}
        )
    except Refusal as refusal:
        return refusal.codes
    return None


@pytest.mark.parametrize(("is_written", "name"), [(False, "Los de ahora"), (True, "Los grumetes del barreño")])
def test_the_import_tries_again_or_the_rename_is_told_to(tmp_path, monkeypatch, is_written, name):
    flush, outcomes = Draft.flush, []

    def interrupted(draft):
        is_due = draft._works and not outcomes
        if is_due and not is_written:
            outcomes.extend(in_threads(rename))
        flush(draft)
        if is_due and is_written:
            outcomes.extend(in_threads(rename))

    monkeypatch.setattr(Draft, "flush", interrupted)
    (tmp_path / "letras.csv").write_text("agrupacion,genero_letra\nLos grumetes del barreño,cuple\n", encoding="utf-8")
    call_command("import_data", tmp_path / "letras.csv", verbosity=0)
    assert [list(codes or ()) for codes in outcomes] == [["conflicto"] if is_written else []]
    lyric = Letra.objects.get(obra__agrupacion_anio=7)
    assert (lyric.obra.titulo, lyric.titulo) == (name, f"Cuplé de «{name}» (letra 1)")
