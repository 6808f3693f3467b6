import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Cambio",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("tabla", models.TextField()),
                ("fila", models.BigIntegerField()),
                ("relacionado", models.BigIntegerField(null=True)),
                (
                    "accion",
                    models.CharField(choices=[("alta", "Alta"), ("cambio", "Cambio"), ("baja", "Baja")], max_length=10),
                ),
                ("antes", models.JSONField(null=True)),
                ("despues", models.JSONField(null=True)),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Operacion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("fecha", models.DateTimeField(verbose_name="fecha")),
                ("usuario", models.TextField(verbose_name="usuario")),
                (
                    "via",
                    models.CharField(
                        choices=[
                            ("admin", "Administración"),
                            ("api", "API"),
                            ("importacion", "Importación"),
                            ("fixture", "Fixture"),
                            ("programa", "Programa"),
                            ("sql", "SQL directo"),
                        ],
                        max_length=20,
                        verbose_name="vía",
                    ),
                ),
                ("detalle", models.TextField(blank=True, verbose_name="detalle")),
            ],
            options={
                "verbose_name": "operación",
                "verbose_name_plural": "operaciones",
                "ordering": ["-id"],
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="Borrado",
            fields=[],
            options={
                "verbose_name": "registro borrado",
                "verbose_name_plural": "papelera",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("historial.cambio",),
        ),
        migrations.AddField(
            model_name="cambio",
            name="operacion",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="cambios",
                to="historial.operacion",
            ),
        ),
        migrations.AddIndex(
            model_name="cambio",
            index=models.Index(fields=["fila", "tabla"], name="cambio_fila"),
        ),
        migrations.AddIndex(
            model_name="cambio",
            index=models.Index(
                condition=models.Q(("relacionado", None), _negated=True),
                fields=["relacionado", "tabla"],
                name="cambio_relacionado",
            ),
        ),
        migrations.AddIndex(
            model_name="cambio",
            index=models.Index(condition=models.Q(("accion", "baja")), fields=["id"], name="cambio_bajas"),
        ),
    ]
