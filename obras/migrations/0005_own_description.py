from typing import Any

from django.db import migrations, models
from django.db.migrations.operations.base import Operation

import carnaval.core.expressions

MODELS = ("obra", "letra", "musica", "disenio")


def _columns(model: str) -> list[Operation]:
    text: dict[str, Any] = {"blank": True, "db_default": "", "default": ""}
    year: dict[str, Any] = {"blank": True, "editable": False, "null": True}
    fields: dict[str, models.Field] = {
        "titulo": models.TextField(help_text="En blanco, se le atribuye uno.", verbose_name="título", **text),
        "fechas": models.TextField(
            help_text="Si no se escriben, el año de la agrupación.", verbose_name="fechas", **text
        ),
        "anio_desde": models.IntegerField(verbose_name="desde el año", **year),
        "anio_hasta": models.IntegerField(verbose_name="hasta el año", **year),
    }
    order = carnaval.core.expressions.SortKey("titulo")
    return [
        *(migrations.AddField(model, name, field) for name, field in fields.items()),
        migrations.AddIndex(model, models.Index(order, name=f"{model}_orden_titulo")),
    ]


# What was once given must be found in the history, so as not to give it again.
GIVEN = {
    "cambio_codigo_borrado": """(carnaval_fold(coalesce(antes ->> 'codigo_referencia', antes ->> 'codigo')))
        WHERE accion = 'baja' AND tabla IN ('archivo_documento', 'archivo_codigoanterior')""",
    "cambio_obra_borrada": "((antes ->> 'signatura')) WHERE accion = 'baja' AND tabla = 'obras_obra'",
    "cambio_obra_de_pieza": "((antes ->> 'obra_id')) WHERE tabla LIKE 'obras%' AND antes ->> 'obra_id' IS NOT NULL",
}


class Migration(migrations.Migration):
    dependencies = [("obras", "0004_hidden_pieces"), ("historial", "0002_indexes")]

    operations = [
        *(operation for model in MODELS for operation in _columns(model)),
        *(
            migrations.RunSQL([f"CREATE INDEX {name} ON historial_cambio {keys}"], f"DROP INDEX {name}")
            for name, keys in GIVEN.items()
        ),
    ]
