from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("medios", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="segmento",
            name="fichero_borrado",
            field=models.BigIntegerField(blank=True, editable=False, null=True, verbose_name="fichero borrado"),
        ),
    ]
