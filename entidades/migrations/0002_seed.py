from typing import Any

from django.db import migrations

from carnaval.core.seeding import insert_numbered

TERMS = {
    "Modalidad": (
        "Coro, Chirigota, Comparsa, Cuarteto, Romancero, Conjunto, Murga, Charanga, Uneto, Dúo, "
        "Mascarada, Cuadrilla, Rondalla, Trupe, Truco, Desconocida"
    ),
    "Instrumento": "Caja, Bombo, Guitarra, Laúd, Bandurria, Claves, Pito de caña",
    "Actividad": "Peña, Asociación, Artesanía, Maquillaje, Vestuario, Sombrerería, Productora, Imprenta",
}


def seed(apps: Any, editor: Any) -> None:
    for model, names in TERMS.items():
        insert_numbered(apps.get_model("entidades", model), [{"nombre": name} for name in names.split(", ")], editor)
    authors = [
        {"tipo_entidad": "persona", "nombre": name, "identidad_incompleta": True} for name in ("Anónimo", "Desconocido")
    ]
    insert_numbered(apps.get_model("entidades", "Persona"), authors, editor)


class Migration(migrations.Migration):
    dependencies = [("entidades", "0001_initial")]

    operations = [migrations.RunPython(seed, migrations.RunPython.noop)]
