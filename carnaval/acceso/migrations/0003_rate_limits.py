from django.db import migrations

# Unlogged: a count is worth nothing after a crash, and must not cost a write to disk.
RATE_TABLE = "CREATE UNLOGGED TABLE carnaval_rate (key text PRIMARY KEY, hits integer, until timestamptz)"


class Migration(migrations.Migration):
    dependencies = [("acceso", "0002_token_expiry")]

    operations = [migrations.RunSQL(RATE_TABLE, "DROP TABLE carnaval_rate")]
