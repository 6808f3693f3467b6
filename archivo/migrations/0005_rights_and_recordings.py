from django.db import migrations, models

import carnaval.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("archivo", "0004_thesaurus"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="documento",
            name="documento-localizado__documento__sin_lugar",
        ),
        migrations.AddField(
            model_name="documento",
            name="duracion",
            field=carnaval.core.fields.SecondsField(
                blank=True, decimal_places=3, max_digits=9, null=True, verbose_name="duración"
            ),
        ),
        migrations.AddField(
            model_name="documento",
            name="fecha_emision",
            field=models.DateField(blank=True, null=True, verbose_name="fecha de emisión"),
        ),
        migrations.AddField(
            model_name="documento",
            name="fecha_grabacion",
            field=models.DateField(blank=True, null=True, verbose_name="fecha de grabación"),
        ),
        migrations.AddField(
            model_name="documento",
            name="url_acceso",
            field=models.CharField(
                choices=[
                    ("publico", "Público"),
                    ("restringido", "Solo el personal del archivo"),
                    ("embargo", "Bajo embargo"),
                ],
                db_default="restringido",
                default="restringido",
                max_length=20,
                verbose_name="acceso a la URL",
            ),
        ),
        migrations.AddField(
            model_name="documento",
            name="url_derechos",
            field=models.TextField(blank=True, db_default="", default="", verbose_name="declaración de derechos"),
        ),
        migrations.AddField(
            model_name="documento",
            name="url_embargo_hasta",
            field=models.DateField(
                blank=True, help_text="Desde ese día será público.", null=True, verbose_name="embargo hasta"
            ),
        ),
        migrations.AddField(
            model_name="documento",
            name="url_titular",
            field=models.CharField(
                blank=True, db_default="", default="", max_length=255, verbose_name="titular de los derechos"
            ),
        ),
        migrations.AddConstraint(
            model_name="documento",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("url_acceso", "embargo"), _negated=True),
                    ("url_embargo_hasta__isnull", False),
                    _connector="OR",
                ),
                name="embargo-con-fecha__documento",
            ),
        ),
    ]
