from django.db import migrations

# Derived from the catalogue, and filled after each migration.
TABLE = """
CREATE TABLE carnaval_search_embargo (
    until date NOT NULL,
    topic text NOT NULL,
    id bigint NOT NULL,
    PRIMARY KEY (until, topic, id)
)"""


class Migration(migrations.Migration):
    dependencies = [("consulta", "0002_seed")]

    operations = [migrations.RunSQL([TABLE], "DROP TABLE carnaval_search_embargo")]
