from django.db import migrations

INDEX = "CREATE INDEX core_visibility_hidden ON core_visibility (id, kind) WHERE since <> '-infinity'"


class Migration(migrations.Migration):
    dependencies = [("core", "0007_word_parts_plan")]

    operations = [migrations.RunSQL(INDEX, "DROP INDEX core_visibility_hidden")]
