from django.db import migrations

# The index is filled after each migration, so the lyrics' entries come back with both.
COLUMNS = """
DELETE FROM consulta_entrada WHERE tipo = 7;
ALTER TABLE consulta_entrada ADD largo integer, ADD contexto text"""


class Migration(migrations.Migration):
    dependencies = [("consulta", "0003_embargoes")]

    operations = [migrations.RunSQL([COLUMNS], "ALTER TABLE consulta_entrada DROP largo, DROP contexto")]
