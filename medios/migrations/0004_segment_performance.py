import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("eventos", "0002_sessions"),
        ("medios", "0003_failed_pages"),
    ]

    operations = [
        migrations.AddField(
            model_name="segmento",
            name="actuacion",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="segmentos",
                to="eventos.actuacion",
                verbose_name="actuación",
            ),
        ),
    ]
