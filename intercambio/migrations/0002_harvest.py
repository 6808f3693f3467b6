from django.db import migrations

# One row for each document that has ever been public. It outlives the document, to tell harvesters that it is gone.
TABLE = """
CREATE TABLE intercambio_cosecha (
    id bigint PRIMARY KEY,
    fecha timestamptz NOT NULL,
    huella bigint,
    fondo bigint,
    tipo text NOT NULL
);
CREATE INDEX intercambio_cosecha_fecha ON intercambio_cosecha (fecha);
CREATE INDEX intercambio_cosecha_fondo ON intercambio_cosecha (fondo, id) WHERE fondo IS NOT NULL;
"""


class Migration(migrations.Migration):
    dependencies = [("intercambio", "0001_initial")]

    operations = [migrations.RunSQL([TABLE], "DROP TABLE intercambio_cosecha")]
