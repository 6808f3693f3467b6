from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("core", "0006_quicker_writes")]

    # Or its query is planned again for each row, which takes longer than running it.
    operations = [
        migrations.RunSQL(
            "ALTER FUNCTION carnaval_word_parts SET plan_cache_mode = force_generic_plan",
            "ALTER FUNCTION carnaval_word_parts RESET plan_cache_mode",
        )
    ]
