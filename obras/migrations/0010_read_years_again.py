"""Reads again the years of every date, some of which an earlier release got wrong.

It is not written to the history, where it would stop an older undo.
"""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

from archivo.dates import read_years

TABLES = ("archivo_documento", "obras_obra", "obras_letra", "obras_musica", "obras_disenio")

UPDATE = """
    UPDATE {} t SET (anio_desde, anio_hasta) = (r.desde, r.hasta)
    FROM unnest(%s::text[], %s::integer[], %s::integer[]) r (fechas, desde, hasta)
    WHERE t.fechas = r.fechas AND (t.anio_desde, t.anio_hasta) IS DISTINCT FROM (r.desde, r.hasta)"""


def read_again(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    with editor.connection.cursor() as cursor:
        for table in TABLES:
            cursor.execute(f"SELECT DISTINCT fechas FROM {table}")
            dates = [text for (text,) in cursor.fetchall()]
            years = [read_years(text) for text in dates]
            cursor.execute(UPDATE.format(table), [dates, [each.first for each in years], [each.last for each in years]])


class Migration(migrations.Migration):
    dependencies = [("obras", "0009_kept_columns")]

    operations = [migrations.RunPython(read_again, migrations.RunPython.noop)]
