from django.db import migrations

import carnaval.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("prestamos", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="ejemplar",
            name="datos_de_origen",
            field=carnaval.core.fields.KeptField(blank=True, db_default="", default="", verbose_name="datos de origen"),
        ),
        migrations.AddField(
            model_name="lector",
            name="datos_de_origen",
            field=carnaval.core.fields.KeptField(blank=True, db_default="", default="", verbose_name="datos de origen"),
        ),
    ]
