from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("intercambio", "0004_feed")]

    # Compressing the ids took a third of the time of noting a load, while other commits waited for their turn.
    operations = [
        migrations.RunSQL(
            "ALTER TABLE carnaval_feed_log ALTER ids SET STORAGE EXTERNAL",
            "ALTER TABLE carnaval_feed_log ALTER ids SET STORAGE EXTENDED",
        )
    ]
