import django.db.models.functions.text
from django.db import migrations, models

import carnaval.core.expressions


class Migration(migrations.Migration):
    dependencies = [
        ("entidades", "0002_seed"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="agrupacion",
            index=models.Index(carnaval.core.expressions.Fold("alias"), name="agrupacion_alias"),
        ),
        migrations.AddIndex(
            model_name="persona",
            index=models.Index(
                carnaval.core.expressions.Fold(
                    django.db.models.functions.text.Concat(
                        "nombre", models.Value(" "), "apellido1", models.Value(" "), "apellido2"
                    )
                ),
                name="persona_nombre_completo",
            ),
        ),
        migrations.AddIndex(
            model_name="persona",
            index=models.Index(carnaval.core.expressions.Fold("alias"), name="persona_alias"),
        ),
    ]
