from django.db import migrations

# Derived from the catalogue, and filled after each migration.
TABLE = """
CREATE TABLE core_visibility (
    id bigint NOT NULL,
    kind integer NOT NULL,
    since date NOT NULL,
    -- In this order, so that the planner is never tempted to read every row of a kind through it.
    PRIMARY KEY (id, kind) INCLUDE (since)
)"""


class Migration(migrations.Migration):
    dependencies = [("core", "0001_functions")]

    operations = [migrations.RunSQL([TABLE], "DROP TABLE core_visibility")]
