from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("historial", "0002_indexes")]

    operations = [
        migrations.CreateModel(
            name="Retirado",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("tabla", models.TextField()),
                ("clave", models.TextField()),
                ("duenio", models.BigIntegerField()),
            ],
            options={
                "default_permissions": (),
                "indexes": [
                    models.Index(fields=["clave"], name="retirado_clave"),
                    models.Index(fields=["duenio"], name="retirado_duenio"),
                ],
            },
        ),
    ]
