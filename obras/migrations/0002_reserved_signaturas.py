from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("obras", "0001_initial")]

    operations = [
        migrations.RunSQL(
            "CREATE SEQUENCE obras_signatura_reservada MINVALUE 0", "DROP SEQUENCE obras_signatura_reservada"
        )
    ]
