from django.db import migrations

KEY_TABLE = """
CREATE TABLE carnaval_secret (value text NOT NULL);
INSERT INTO carnaval_secret VALUES (gen_random_uuid()::text || gen_random_uuid()::text);
"""


class Migration(migrations.Migration):
    dependencies = [("acceso", "0004_language")]

    operations = [migrations.RunSQL(KEY_TABLE, "DROP TABLE carnaval_secret")]
