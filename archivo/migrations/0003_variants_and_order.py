import django.db.models.deletion
from django.db import migrations, models

import carnaval.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("archivo", "0002_seed"),
    ]

    operations = [
        migrations.AddField(
            model_name="documento",
            name="orden",
            field=carnaval.core.fields.OrdinalField(
                blank=True,
                help_text="Su lugar en la unidad superior. En blanco, va al final.",
                null=True,
                verbose_name="orden",
            ),
        ),
        migrations.AddField(
            model_name="tema",
            name="variantes",
            field=carnaval.core.fields.NamesField(
                blank=True,
                db_default="",
                default="",
                help_text="Otras formas del nombre, una en cada línea. Valen para buscar y para importar.",
                verbose_name="variantes",
            ),
        ),
        migrations.CreateModel(
            name="FusionTema",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("id_anterior", models.BigIntegerField(db_index=True, verbose_name="id anterior")),
                ("nombre", models.TextField(blank=True, verbose_name="nombre que tenía")),
                (
                    "conservado",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="fusiones", to="archivo.tema"
                    ),
                ),
            ],
            options={
                "verbose_name": "fusión de temas",
                "verbose_name_plural": "fusiones de temas",
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="TemasDistintos",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "otro",
                    models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name="+", to="archivo.tema"),
                ),
                (
                    "uno",
                    models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name="+", to="archivo.tema"),
                ),
            ],
            options={
                "verbose_name": "par de temas distintos",
                "verbose_name_plural": "pares de temas distintos",
                "abstract": False,
                "default_permissions": (),
            },
        ),
    ]
