import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("historial", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Importacion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("fecha", models.DateTimeField(auto_now_add=True, verbose_name="fecha")),
                ("ficheros", models.TextField(verbose_name="ficheros")),
                ("usuario", models.TextField(blank=True, verbose_name="usuario")),
                (
                    "estado",
                    models.CharField(
                        choices=[
                            ("borrador", "Sin empezar"),
                            ("pendiente", "En cola"),
                            ("en_curso", "En curso"),
                            ("comprobada", "Comprobada, sin cargar"),
                            ("rechazada", "Con errores, sin cargar"),
                            ("cargada", "Cargada"),
                            ("por_deshacer", "Deshaciéndose"),
                            ("deshecha", "Deshecha"),
                        ],
                        db_index=True,
                        default="borrador",
                        max_length=20,
                        verbose_name="estado",
                    ),
                ),
                ("opciones", models.JSONField(blank=True, default=dict)),
                ("hechas", models.IntegerField(default=0, verbose_name="filas hechas")),
                ("total", models.IntegerField(default=0, verbose_name="filas")),
                ("intentos", models.IntegerField(default=0)),
                ("informe", models.JSONField(blank=True, null=True, verbose_name="informe")),
                ("impedimentos", models.JSONField(blank=True, default=list)),
                (
                    "operacion",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="historial.operacion",
                    ),
                ),
            ],
            options={
                "verbose_name": "importación",
                "verbose_name_plural": "importaciones",
                "ordering": ["-id"],
                "default_permissions": ("view", "add"),
            },
        ),
        migrations.CreateModel(
            name="Adjunto",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("nombre", models.TextField()),
                ("es_original", models.BooleanField()),
                ("contenido", models.BinaryField()),
                (
                    "importacion",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="adjuntos",
                        to="intercambio.importacion",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "default_permissions": (),
            },
        ),
    ]
