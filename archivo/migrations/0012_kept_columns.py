from django.db import migrations

import carnaval.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("archivo", "0011_seed_functions"),
    ]

    operations = [
        migrations.AddField(
            model_name="credito",
            name="datos_de_origen",
            field=carnaval.core.fields.KeptField(blank=True, db_default="", default="", verbose_name="datos de origen"),
        ),
        migrations.AddField(
            model_name="depositolegal",
            name="datos_de_origen",
            field=carnaval.core.fields.KeptField(blank=True, db_default="", default="", verbose_name="datos de origen"),
        ),
        migrations.AddField(
            model_name="documento",
            name="datos_de_origen",
            field=carnaval.core.fields.KeptField(blank=True, db_default="", default="", verbose_name="datos de origen"),
        ),
        migrations.AddField(
            model_name="notaconservacion",
            name="datos_de_origen",
            field=carnaval.core.fields.KeptField(blank=True, db_default="", default="", verbose_name="datos de origen"),
        ),
    ]
