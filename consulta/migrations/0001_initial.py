from django.db import migrations, models

import carnaval.core.expressions
import carnaval.core.fields

# Derived from the catalogue, and filled after each migration: no dump needs them.
INDEX_TABLES = """
CREATE TABLE consulta_entrada (
    id bigint NOT NULL,
    huella bigint NOT NULL,
    tipo integer NOT NULL,
    publico boolean NOT NULL,
    tangible boolean,
    tangible_publico boolean,
    anio integer,
    modalidad bigint,
    categoria text COLLATE "C",
    genero text COLLATE "C",
    localidad text COLLATE "C",
    temas bigint[],
    autores bigint[],
    palabras tsvector NOT NULL,
    -- In this order, so that the planner is never tempted to read every entry of a kind through it.
    PRIMARY KEY (id, tipo)
) WITH (toast_tuple_target = 8160);
ALTER TABLE consulta_entrada ALTER palabras SET STORAGE MAIN;
CREATE INDEX consulta_entrada_palabras ON consulta_entrada USING gin (palabras);

-- Not unique: a load that has not committed yet must keep nobody waiting for a word.
CREATE TABLE consulta_palabra (palabra text COLLATE "C" NOT NULL, clave text COLLATE "C" NOT NULL);
CREATE INDEX consulta_palabra_palabra ON consulta_palabra (palabra);
CREATE INDEX consulta_palabra_clave ON consulta_palabra (clave);
"""


class Migration(migrations.Migration):
    initial = True

    dependencies = [("core", "0001_functions")]

    operations = [
        migrations.RunSQL([INDEX_TABLES], "DROP TABLE consulta_entrada, consulta_palabra"),
        migrations.CreateModel(
            name="FormaCantada",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "nombre",
                    models.CharField(
                        help_text="Una palabra, como «para», o una terminación con su guion, como «-ado».",
                        max_length=200,
                        verbose_name="forma normal",
                    ),
                ),
                (
                    "variantes",
                    carnaval.core.fields.NamesField(
                        blank=True,
                        db_default="",
                        default="",
                        help_text="Una forma en cada línea. Aquí cuentan las tildes: «salás» no es «salas».",
                        verbose_name="como se canta",
                    ),
                ),
                (
                    "excepciones",
                    models.TextField(
                        blank=True,
                        help_text="Palabras que acaban así sin ser formas cantadas, como «mamá».",
                        verbose_name="excepciones",
                    ),
                ),
            ],
            options={
                "verbose_name": "forma cantada",
                "verbose_name_plural": "formas cantadas",
                "ordering": [carnaval.core.expressions.SortKey("nombre")],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(
                        carnaval.core.expressions.Fold("nombre"), name="termino-unico__formacantada"
                    )
                ],
            },
        ),
    ]
