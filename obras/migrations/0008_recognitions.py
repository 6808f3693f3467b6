import django.db.models.deletion
from django.db import migrations, models

import carnaval.core.expressions
import carnaval.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("entidades", "0007_plain_members"),
        ("eventos", "0002_sessions"),
        ("obras", "0007_merges"),
    ]

    operations = [
        migrations.AddField(
            model_name="letra",
            name="pagina",
            field=carnaval.core.fields.OrdinalField(
                blank=True,
                help_text="Contando desde la primera imagen, cubierta incluida.",
                null=True,
                verbose_name="página del libreto",
            ),
        ),
        migrations.CreateModel(
            name="Reconocimiento",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "distincion",
                    models.CharField(
                        blank=True,
                        help_text="Si el evento da varias: «Mejor pasodoble».",
                        max_length=255,
                        verbose_name="distinción",
                    ),
                ),
                (
                    "agrupacion_anio",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="reconocimientos",
                        to="entidades.agrupacionanio",
                        verbose_name="agrupación",
                    ),
                ),
                (
                    "entidad",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reconocimientos",
                        to="entidades.entidad",
                        verbose_name="entidad",
                    ),
                ),
                (
                    "evento",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="reconocimientos",
                        to="eventos.evento",
                        verbose_name="evento",
                    ),
                ),
                (
                    "letra",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="reconocimientos",
                        to="obras.letra",
                        verbose_name="letra",
                    ),
                ),
            ],
            options={
                "verbose_name": "reconocimiento",
                "verbose_name_plural": "reconocimientos",
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(
                                ("agrupacion_anio__isnull", True), ("entidad__isnull", False), ("letra__isnull", True)
                            ),
                            models.Q(
                                ("agrupacion_anio__isnull", False), ("entidad__isnull", True), ("letra__isnull", True)
                            ),
                            models.Q(
                                ("agrupacion_anio__isnull", True), ("entidad__isnull", True), ("letra__isnull", False)
                            ),
                            _connector="OR",
                        ),
                        name="reconocimiento-destinatario__reconocimiento",
                    ),
                    models.UniqueConstraint(
                        models.F("evento"),
                        models.F("entidad"),
                        carnaval.core.expressions.Fold("distincion"),
                        name="reconocimiento-unico__reconocimiento__entidad",
                    ),
                    models.UniqueConstraint(
                        models.F("evento"),
                        models.F("agrupacion_anio"),
                        carnaval.core.expressions.Fold("distincion"),
                        name="reconocimiento-unico__reconocimiento__agrupacion_anio",
                    ),
                    models.UniqueConstraint(
                        models.F("evento"),
                        models.F("letra"),
                        carnaval.core.expressions.Fold("distincion"),
                        name="reconocimiento-unico__reconocimiento__letra",
                    ),
                ],
            },
        ),
    ]
