from django.db import migrations

import carnaval.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("medios", "0004_segment_performance"),
    ]

    operations = [
        migrations.AddField(
            model_name="fichero",
            name="datos_de_origen",
            field=carnaval.core.fields.KeptField(blank=True, db_default="", default="", verbose_name="datos de origen"),
        ),
        migrations.AddField(
            model_name="segmento",
            name="datos_de_origen",
            field=carnaval.core.fields.KeptField(blank=True, db_default="", default="", verbose_name="datos de origen"),
        ),
    ]
