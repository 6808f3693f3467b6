import django.db.models.deletion
from django.db import migrations, models

import carnaval.core.expressions
import carnaval.core.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("archivo", "0001_initial"),
        ("entidades", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Evento",
            fields=[
                (
                    "id",
                    models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID"),
                ),
                ("nombre", models.CharField(max_length=255, verbose_name="nombre")),
                ("anio", models.IntegerField(verbose_name="año")),
                (
                    "tipo_evento",
                    models.CharField(
                        choices=[
                            ("concurso", "Concurso"),
                            ("premio", "Premio"),
                            ("homenaje", "Homenaje"),
                            ("efemerides", "Efemérides"),
                        ],
                        max_length=20,
                        verbose_name="tipo de evento",
                    ),
                ),
                ("localidad", models.CharField(max_length=120, verbose_name="localidad")),
                ("provincia", models.CharField(max_length=120, verbose_name="provincia")),
                (
                    "ubicacion",
                    models.CharField(
                        blank=True,
                        help_text="El teatro, la plaza o la peña.",
                        max_length=255,
                        verbose_name="ubicación",
                    ),
                ),
                ("descripcion", models.TextField(blank=True, verbose_name="descripción")),
                (
                    "documentos",
                    models.ManyToManyField(blank=True, editable=False, related_name="eventos", to="archivo.documento"),
                ),
            ],
            options={
                "verbose_name": "evento",
                "verbose_name_plural": "eventos",
            },
        ),
        migrations.CreateModel(
            name="Concurso",
            fields=[
                (
                    "evento_ptr",
                    models.OneToOneField(
                        auto_created=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        parent_link=True,
                        primary_key=True,
                        serialize=False,
                        to="eventos.evento",
                    ),
                ),
                (
                    "categoria",
                    models.CharField(
                        help_text="Cada categoría es un concurso aparte, con su propio nombre.",
                        max_length=120,
                        verbose_name="categoría",
                    ),
                ),
            ],
            options={
                "verbose_name": "concurso",
                "verbose_name_plural": "concursos",
            },
            bases=("eventos.evento", models.Model),
        ),
        migrations.CreateModel(
            name="Premio",
            fields=[
                (
                    "id",
                    models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID"),
                ),
                ("puesto", carnaval.core.fields.OrdinalField(verbose_name="puesto")),
                (
                    "cuantia",
                    carnaval.core.fields.AmountField(
                        blank=True, decimal_places=2, max_digits=14, null=True, verbose_name="cuantía"
                    ),
                ),
                (
                    "moneda",
                    models.CharField(
                        blank=True,
                        choices=[("eur", "Euros"), ("esp", "Pesetas"), ("reales", "Reales")],
                        max_length=10,
                        verbose_name="moneda",
                    ),
                ),
                ("accesit", models.BooleanField(default=False, verbose_name="accésit")),
                ("desierto", models.BooleanField(default=False, verbose_name="desierto")),
                ("observaciones", models.TextField(blank=True, verbose_name="observaciones")),
                (
                    "modalidad",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="premios",
                        to="entidades.modalidad",
                        verbose_name="modalidad",
                    ),
                ),
                (
                    "concurso",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="premios",
                        to="eventos.concurso",
                        verbose_name="concurso",
                    ),
                ),
            ],
            options={
                "verbose_name": "premio",
                "verbose_name_plural": "premios",
            },
        ),
        migrations.CreateModel(
            name="Participacion",
            fields=[
                (
                    "id",
                    models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID"),
                ),
                ("fase", models.CharField(blank=True, max_length=120, verbose_name="fase")),
                ("puntos", models.IntegerField(blank=True, null=True, verbose_name="puntos")),
                (
                    "puesto",
                    carnaval.core.fields.OrdinalField(
                        blank=True,
                        help_text="En su modalidad. Decide el premio.",
                        null=True,
                        verbose_name="puesto",
                    ),
                ),
                ("clasificacion", models.CharField(blank=True, max_length=255, verbose_name="clasificación")),
                (
                    "agrupacion_anio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="participaciones",
                        to="entidades.agrupacionanio",
                        verbose_name="agrupación",
                    ),
                ),
                (
                    "concurso",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="participaciones",
                        to="eventos.concurso",
                        verbose_name="concurso",
                    ),
                ),
            ],
            options={
                "verbose_name": "participación",
                "verbose_name_plural": "participaciones",
            },
        ),
        migrations.AddConstraint(
            model_name="evento",
            constraint=models.UniqueConstraint(
                models.F("anio"),
                carnaval.core.expressions.Fold("nombre"),
                carnaval.core.expressions.Fold("localidad"),
                carnaval.core.expressions.Fold("provincia"),
                name="evento-unico__evento",
            ),
        ),
        migrations.AddConstraint(
            model_name="premio",
            constraint=models.UniqueConstraint(fields=("concurso", "modalidad", "puesto"), name="premio-unico__premio"),
        ),
        migrations.AddConstraint(
            model_name="premio",
            constraint=models.CheckConstraint(
                condition=models.Q(("cuantia", None), models.Q(("moneda", ""), _negated=True), _connector="OR"),
                name="premio-unico__premio__moneda",
            ),
        ),
        migrations.AddConstraint(
            model_name="participacion",
            constraint=models.UniqueConstraint(
                fields=("concurso", "agrupacion_anio"), name="participacion-unica__participacion"
            ),
        ),
    ]
