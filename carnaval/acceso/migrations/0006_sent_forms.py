from django.db import migrations

# Like every table named carnaval_*, it stays out of backups, dumps and the history.
SENT_TABLE = """
CREATE TABLE carnaval_sent_form (key bytea PRIMARY KEY, sent timestamptz NOT NULL DEFAULT now(), outcome bytea);
CREATE INDEX ON carnaval_sent_form (sent);
"""


class Migration(migrations.Migration):
    dependencies = [("acceso", "0005_shared_key")]

    operations = [migrations.RunSQL(SENT_TABLE, "DROP TABLE carnaval_sent_form")]
