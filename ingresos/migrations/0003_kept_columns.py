from django.db import migrations

import carnaval.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("ingresos", "0002_links_edited_from_documents"),
    ]

    operations = [
        migrations.AddField(
            model_name="ingreso",
            name="datos_de_origen",
            field=carnaval.core.fields.KeptField(blank=True, db_default="", default="", verbose_name="datos de origen"),
        ),
    ]
