from typing import Any

from django.db import migrations

from carnaval.core.seeding import insert_numbered

DESCRIPTORS = (
    "Letra, Música, Diseño, Libreto, Hojilla, Boceto, Fotografía, Biografía, Antología, Entrevista, Radio, "
    "Televisión, Boletín, Reglamento, Formulario, Estudio sociológico, Tesis, Hemeroteca, Programación, "
    "Grabación en directo, Grabación de estudio, Grabación doméstica, Cartel"
)


def seed(apps: Any, editor: Any) -> None:
    insert_numbered(
        apps.get_model("archivo", "Descriptor"),
        [{"nombre": name} for name in DESCRIPTORS.split(", ")],
        editor,
    )


class Migration(migrations.Migration):
    dependencies = [("archivo", "0001_initial")]

    operations = [migrations.RunPython(seed, migrations.RunPython.noop)]
