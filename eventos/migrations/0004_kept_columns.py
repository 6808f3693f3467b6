from django.db import migrations

import carnaval.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("eventos", "0003_first_prizes"),
    ]

    operations = [
        migrations.AddField(
            model_name="actuacion",
            name="datos_de_origen",
            field=carnaval.core.fields.KeptField(blank=True, db_default="", default="", verbose_name="datos de origen"),
        ),
        migrations.AddField(
            model_name="evento",
            name="datos_de_origen",
            field=carnaval.core.fields.KeptField(blank=True, db_default="", default="", verbose_name="datos de origen"),
        ),
        migrations.AddField(
            model_name="participacion",
            name="datos_de_origen",
            field=carnaval.core.fields.KeptField(blank=True, db_default="", default="", verbose_name="datos de origen"),
        ),
        migrations.AddField(
            model_name="premio",
            name="datos_de_origen",
            field=carnaval.core.fields.KeptField(blank=True, db_default="", default="", verbose_name="datos de origen"),
        ),
        migrations.AddField(
            model_name="sesion",
            name="datos_de_origen",
            field=carnaval.core.fields.KeptField(blank=True, db_default="", default="", verbose_name="datos de origen"),
        ),
    ]
