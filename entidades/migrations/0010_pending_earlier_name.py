from django.db import migrations, models

import carnaval.core.expressions


class Migration(migrations.Migration):
    dependencies = [
        ("entidades", "0009_kept_columns"),
    ]

    operations = [
        migrations.AddField(
            model_name="agrupacionanio",
            name="nombre_anterior_pendiente",
            field=models.CharField(
                blank=True,
                db_default="",
                default="",
                help_text=(
                    "Cómo se llamó antes, si ese año no está en el catálogo. Cuando llegue, los dos se unirán solos."
                ),
                max_length=255,
                verbose_name="nombre anterior pendiente",
            ),
        ),
        migrations.AddIndex(
            model_name="agrupacionanio",
            index=models.Index(carnaval.core.expressions.IdentifierKey("nombre"), name="agrupacionanio_letras"),
        ),
        migrations.AddIndex(
            model_name="agrupacionanio",
            index=models.Index(
                carnaval.core.expressions.IdentifierKey("nombre_anterior_pendiente"),
                condition=models.Q(("nombre_anterior_pendiente", ""), _negated=True),
                name="agrupacionanio_pendiente",
            ),
        ),
    ]
