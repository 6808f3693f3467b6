from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("acceso", "0001_initial"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="token",
            options={
                "permissions": [
                    ("ver_datos_privados", "Puede ver los datos privados"),
                    ("borrar_datos_privados", "Puede borrar del historial los datos privados de una persona"),
                ],
                "verbose_name": "token de la API",
                "verbose_name_plural": "tokens de la API",
            },
        ),
        migrations.AddField(
            model_name="token",
            name="caduca",
            field=models.DateTimeField(blank=True, help_text="En blanco, no caduca.", null=True, verbose_name="caduca"),
        ),
        migrations.AddField(
            model_name="token",
            name="revocado",
            field=models.DateTimeField(editable=False, null=True, verbose_name="revocado"),
        ),
    ]
