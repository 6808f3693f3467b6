from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

from carnaval.core.seeding import insert_numbered

# Each with its MARC relator code, and the names that catalogues give it.
FUNCTIONS = (
    ("Fotografía", "pht", "Fotógrafo, Fotógrafa, Photographer"),
    ("Imprenta", "prt", "Impresor, Impresora, Impresión, Printer"),
    ("Cámara", "vdg", "Operador de cámara, Operadora de cámara, Videographer"),
    ("Presentación", "hst", "Presentador, Presentadora, Host"),
    ("Realización", "drt", "Realizador, Realizadora, Director, Directora, Dirección"),
    ("Producción", "pro", "Productor, Productora, Producer"),
    ("Sonido", "rce", "Técnico de sonido, Técnica de sonido, Recording engineer"),
    ("Editorial", "pbl", "Publisher"),
    ("Edición del texto", "edt", "Editor literario, Editora literaria, Editor, Editora"),
    ("Ilustración", "ill", "Ilustrador, Ilustradora, Illustrator"),
    ("Diseño", "dsr", "Diseñador, Diseñadora, Designer"),
    ("Recopilación", "com", "Recopilador, Recopiladora, Compilador, Compiladora, Compiler"),
    ("Traducción", "trl", "Traductor, Traductora, Translator"),
    ("Entrevista", "ivr", "Entrevistador, Entrevistadora, Interviewer"),
    ("Locución", "nrt", "Locutor, Locutora, Narrador, Narradora, Narrator"),
    ("Interpretación", "prf", "Intérprete, Performer"),
)


def seed(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    rows = [
        {"nombre": name, "codigo": code, "variantes": others.replace(", ", "\n")} for name, code, others in FUNCTIONS
    ]
    insert_numbered(apps.get_model("archivo", "Funcion"), rows, editor)


class Migration(migrations.Migration):
    dependencies = [("archivo", "0010_credits_places_objects")]

    operations = [migrations.RunPython(seed, migrations.RunPython.noop)]
