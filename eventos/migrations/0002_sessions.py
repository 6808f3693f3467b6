import django.db.models.deletion
import django.db.models.lookups
from django.db import migrations, models

import carnaval.core.expressions
import carnaval.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("archivo", "0010_credits_places_objects"),
        ("eventos", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Actuacion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "orden",
                    carnaval.core.fields.OrdinalField(
                        blank=True, help_text="Su turno en la sesión, si se sabe.", null=True, verbose_name="orden"
                    ),
                ),
                (
                    "puntuacion",
                    carnaval.core.fields.ScoreField(
                        blank=True, decimal_places=2, max_digits=12, null=True, verbose_name="puntuación"
                    ),
                ),
            ],
            options={
                "verbose_name": "actuación",
                "verbose_name_plural": "actuaciones",
            },
        ),
        migrations.CreateModel(
            name="Sesion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "fase",
                    models.CharField(
                        blank=True, help_text="Preliminares, semifinales, final…", max_length=120, verbose_name="fase"
                    ),
                ),
                ("fecha", models.DateField(blank=True, null=True, verbose_name="fecha")),
                (
                    "numero",
                    carnaval.core.fields.OrdinalField(
                        blank=True, help_text="Dentro de su fase.", null=True, verbose_name="número"
                    ),
                ),
            ],
            options={
                "verbose_name": "sesión",
                "verbose_name_plural": "sesiones",
            },
        ),
        migrations.AddField(
            model_name="evento",
            name="fecha_fin",
            field=models.DateField(
                blank=True, help_text="Si duró más de un día.", null=True, verbose_name="fecha de fin"
            ),
        ),
        migrations.AddField(
            model_name="evento",
            name="fecha_inicio",
            field=models.DateField(blank=True, null=True, verbose_name="fecha de inicio"),
        ),
        migrations.AddField(
            model_name="participacion",
            name="puntuacion",
            field=carnaval.core.fields.ScoreField(
                blank=True,
                decimal_places=2,
                help_text="El total, si lleva decimales: 295,54.",
                max_digits=12,
                null=True,
                verbose_name="puntuación",
            ),
        ),
        migrations.AddConstraint(
            model_name="evento",
            constraint=models.CheckConstraint(
                condition=models.Q(("fecha_fin__gte", models.F("fecha_inicio"))), name="evento-fechas__evento"
            ),
        ),
        migrations.AddField(
            model_name="actuacion",
            name="documentos",
            field=models.ManyToManyField(
                blank=True, editable=False, related_name="actuaciones", to="archivo.documento"
            ),
        ),
        migrations.AddField(
            model_name="actuacion",
            name="participacion",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="actuaciones",
                to="eventos.participacion",
                verbose_name="participación",
            ),
        ),
        migrations.AddField(
            model_name="sesion",
            name="concurso",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="sesiones",
                to="eventos.concurso",
                verbose_name="concurso",
            ),
        ),
        migrations.AddField(
            model_name="actuacion",
            name="sesion",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="actuaciones",
                to="eventos.sesion",
                verbose_name="sesión",
            ),
        ),
        migrations.AddConstraint(
            model_name="sesion",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(django.db.models.lookups.Exact(carnaval.core.expressions.Fold("fase"), ""), _negated=True),
                    ("fecha__isnull", False),
                    ("numero__isnull", False),
                    _connector="OR",
                ),
                name="sesion-identificable__sesion",
            ),
        ),
        migrations.AddConstraint(
            model_name="sesion",
            constraint=models.UniqueConstraint(
                models.F("concurso"),
                carnaval.core.expressions.Fold("fase"),
                models.F("numero"),
                name="sesion-unica__sesion",
            ),
        ),
        migrations.AddConstraint(
            model_name="sesion",
            constraint=models.UniqueConstraint(
                models.F("concurso"),
                carnaval.core.expressions.Fold("fase"),
                models.F("fecha"),
                condition=models.Q(("numero", None)),
                name="sesion-unica__sesion__fecha",
            ),
        ),
        migrations.AddConstraint(
            model_name="sesion",
            constraint=models.UniqueConstraint(
                models.F("concurso"),
                carnaval.core.expressions.Fold("fase"),
                condition=models.Q(("fecha", None), ("numero", None)),
                name="sesion-unica__sesion__fase",
            ),
        ),
        migrations.AddConstraint(
            model_name="actuacion",
            constraint=models.UniqueConstraint(fields=("participacion", "sesion"), name="actuacion-unica__actuacion"),
        ),
    ]
