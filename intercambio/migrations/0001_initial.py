from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Importacion",
            fields=[
                (
                    "id",
                    models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID"),
                ),
                ("fecha", models.DateTimeField(auto_now_add=True, verbose_name="fecha")),
                ("ficheros", models.TextField(verbose_name="ficheros")),
                ("informe", models.JSONField(verbose_name="informe")),
            ],
            options={
                "verbose_name": "importación",
                "verbose_name_plural": "importaciones",
                "ordering": ["-id"],
                "default_permissions": ("view",),
            },
        ),
    ]
