import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Token",
            fields=[
                (
                    "id",
                    models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID"),
                ),
                ("huella", models.CharField(editable=False, max_length=64, unique=True)),
                ("inicio", models.CharField(editable=False, max_length=6, verbose_name="empieza por")),
                ("creado", models.DateTimeField(auto_now_add=True, verbose_name="creado")),
                (
                    "usuario",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="usuario",
                    ),
                ),
            ],
            options={
                "verbose_name": "token de la API",
                "verbose_name_plural": "tokens de la API",
                "permissions": [("ver_datos_privados", "Puede ver los datos privados")],
            },
        ),
    ]
