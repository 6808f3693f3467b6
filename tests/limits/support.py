import csv
from io import StringIO
from pathlib import Path

from django.core.management import call_command

from archivo.models import Documento
from carnaval.core.rules import change
from tests.support import catalogue_tables, sql, triggers_off

COMPOUND = "unidad_documental_compuesta"


def described(code, parent=None, **values):
    level = COMPOUND if parent else "fondo"
    own = {"codigo_referencia": code, "titulo": code, "fechas": "1950", "nivel_descripcion": level}
    return {**own, "tipo_documento": "texto", **({"padre": parent} if parent else {}), **values}


def stored(code, parent=None, **values):
    """`save()` knows no limits, like an earlier version."""
    return Documento.objects.create(**described(code, parent, **values))


def chain(levels, stem="N"):
    units = []
    with change():
        for level in range(1, levels + 1):
            units.append(stored(f"{stem}{level}", units[-1] if units else None))
    return units


def sheet(*rows):
    text = StringIO()
    writer = csv.DictWriter(text, list({name: None for row in rows for name in row}))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def export(form, *options):
    """The files, and what the command said."""
    path, said = Path(f"todo-{form}.{'xml' if form.startswith('ead') else form}"), StringIO()
    call_command("export_data", "--format", form, "--output", path, "--private", *options, stderr=said)
    return sorted(path.iterdir()) if path.is_dir() else [path], said.getvalue()


def empty_the_archive():
    sql("SET CONSTRAINTS ALL IMMEDIATE; SET CONSTRAINTS ALL DEFERRED")
    kept = {"entidades_entidad": "id", "entidades_persona": "entidad_ptr_id"}
    imports = ("intercambio_importacion", "intercambio_filaorigen")
    with triggers_off():
        for table in (*catalogue_tables(), "historial_cambio", "historial_operacion", *imports):
            sql(f"DELETE FROM {table}" + (f" WHERE {kept[table]} > 2" if table in kept else ""))
