from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("medios", "0002_deleted_file"),
    ]

    operations = [
        migrations.AddField(
            model_name="pagina",
            name="detalle",
            field=models.TextField(db_default=""),
        ),
        migrations.AddField(
            model_name="pagina",
            name="intentos",
            field=models.IntegerField(db_default=0),
        ),
        migrations.AlterField(
            model_name="pagina",
            name="origen",
            field=models.CharField(
                choices=[
                    ("pendiente", "Sin leer"),
                    ("pdf", "Del PDF"),
                    ("ocr", "Reconocido automáticamente"),
                    ("fallido", "No se ha podido leer"),
                ],
                max_length=20,
            ),
        ),
        migrations.AddIndex(
            model_name="pagina",
            index=models.Index(condition=models.Q(("origen", "fallido")), fields=["id"], name="pagina_fallida"),
        ),
    ]
