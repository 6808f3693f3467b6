"""Years that an earlier release read wrongly, in the catalogue and in its history."""

from importlib import import_module

import pytest
from django.apps import apps
from django.db import connection

from archivo.actions import mend_years
from archivo.models import Documento
from carnaval.core.history.undoing.recovering import recover
from carnaval.core.history.undoing.reverting import revert
from carnaval.core.history.undoing.unwinding import unwind
from obras.models import Letra
from tests.obras.doing import done, placeholder
from tests.support import sql, triggers_off

pytestmark = pytest.mark.usefixtures("demo")


def misread(table, pk):
    sql(f"UPDATE {table} SET (fechas, anio_desde, anio_hasta) = ('años 50 y 60, 70', 1950, 1959) WHERE id = %s", pk)


def upgrade():
    with triggers_off():
        import_module("obras.migrations.0010_read_years_again").read_again(apps, connection.schema_editor())


def years(model, pk):
    return model.objects.values_list("anio_desde", "anio_hasta").get(pk=pk)


def test_an_upgrade_reads_them_again():
    misread("obras_letra", 1)
    upgrade()
    assert years(Letra, 1) == years(Documento, placeholder(Letra, 1)) == (1950, 1979)
    assert list(mend_years()) == []


@pytest.mark.parametrize("undo", [revert, unwind])
def test_an_older_change_is_undone_with_the_present_years(undo):
    misread("obras_letra", 1)
    operation = done(lambda: Letra.objects.filter(pk=1).update(fechas="años 50"))
    upgrade()
    undo(operation)
    assert years(Letra, 1) == years(Documento, placeholder(Letra, 1)) == (1950, 1979)


def test_a_record_leaves_the_bin_with_the_present_years():
    level = {"nivel_descripcion": "fondo", "tipo_documento": "fondo"}
    fonds = Documento.objects.create(codigo_referencia="F", titulo="Fondo", fechas="1950", **level).pk
    misread("archivo_documento", fonds)
    done(lambda: Documento.objects.get(pk=fonds).delete())
    recover(Documento, fonds)
    assert years(Documento, fonds) == (1950, 1979)
