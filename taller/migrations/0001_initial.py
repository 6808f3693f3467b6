import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("eventos", "0002_sessions"),
    ]

    operations = [
        migrations.CreateModel(
            name="FusionActuacion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("id_anterior", models.BigIntegerField(db_index=True, verbose_name="id anterior")),
                ("nombre", models.TextField(blank=True, verbose_name="nombre que tenía")),
                (
                    "conservado",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="fusiones", to="eventos.actuacion"
                    ),
                ),
            ],
            options={
                "verbose_name": "fusión de actuaciones",
                "verbose_name_plural": "fusiones de actuaciones",
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="FusionParticipacion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("id_anterior", models.BigIntegerField(db_index=True, verbose_name="id anterior")),
                ("nombre", models.TextField(blank=True, verbose_name="nombre que tenía")),
                (
                    "conservado",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="fusiones", to="eventos.participacion"
                    ),
                ),
            ],
            options={
                "verbose_name": "fusión de participaciones",
                "verbose_name_plural": "fusiones de participaciones",
                "abstract": False,
                "default_permissions": (),
            },
        ),
    ]
