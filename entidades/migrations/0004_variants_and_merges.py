import django.db.models.deletion
from django.db import migrations, models

import carnaval.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("entidades", "0003_name_indexes"),
    ]

    operations = [
        migrations.AddField(
            model_name="agrupacion",
            name="variantes",
            field=carnaval.core.fields.NamesField(
                blank=True,
                db_default="",
                default="",
                help_text="Otras formas del nombre, una en cada línea. Valen para buscar y para importar.",
                verbose_name="variantes",
            ),
        ),
        migrations.AddField(
            model_name="agrupacionanio",
            name="variantes",
            field=carnaval.core.fields.NamesField(
                blank=True,
                db_default="",
                default="",
                help_text="Otras formas del nombre, una en cada línea. Valen para buscar y para importar.",
                verbose_name="variantes",
            ),
        ),
        migrations.AddField(
            model_name="empresa",
            name="variantes",
            field=carnaval.core.fields.NamesField(
                blank=True,
                db_default="",
                default="",
                help_text="Otras formas del nombre, una en cada línea. Valen para buscar y para importar.",
                verbose_name="variantes",
            ),
        ),
        migrations.AddField(
            model_name="persona",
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
            name="AniosDistintos",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "otro",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="entidades.agrupacionanio"
                    ),
                ),
                (
                    "uno",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="entidades.agrupacionanio"
                    ),
                ),
            ],
            options={
                "verbose_name": "par de agrupaciones distintas de un año",
                "verbose_name_plural": "pares de agrupaciones distintas de un año",
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="EntidadesDistintas",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "otro",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="entidades.entidad"
                    ),
                ),
                (
                    "uno",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="entidades.entidad"
                    ),
                ),
            ],
            options={
                "verbose_name": "par de entidades distintas",
                "verbose_name_plural": "pares de entidades distintas",
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="FusionAnio",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("id_anterior", models.BigIntegerField(db_index=True, verbose_name="id anterior")),
                ("nombre", models.TextField(blank=True, verbose_name="nombre que tenía")),
                (
                    "conservado",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="fusiones",
                        to="entidades.agrupacionanio",
                    ),
                ),
            ],
            options={
                "verbose_name": "fusión de agrupaciones de un año",
                "verbose_name_plural": "fusiones de agrupaciones de un año",
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="FusionEntidad",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("id_anterior", models.BigIntegerField(db_index=True, verbose_name="id anterior")),
                ("nombre", models.TextField(blank=True, verbose_name="nombre que tenía")),
                (
                    "conservado",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="fusiones", to="entidades.entidad"
                    ),
                ),
            ],
            options={
                "verbose_name": "fusión de entidades",
                "verbose_name_plural": "fusiones de entidades",
                "abstract": False,
                "default_permissions": (),
            },
        ),
    ]
