from django.db import migrations, models

# Whoever has had a role in a group that has been a children's one, or was merged with such a person. Those who are
# deleted cannot be marked yet, and the history that they would come back from is never rewritten: their ids are kept.
MARK_MINORS = """
CREATE TABLE entidades_menor_borrado (id bigint PRIMARY KEY);
WITH versions AS (
    SELECT tabla, fila, version FROM historial_cambio, LATERAL (VALUES (antes), (despues)) sides (version)
    WHERE tabla IN ('entidades_rol', 'entidades_agrupacionanio')
    UNION ALL SELECT 'entidades_rol', id, to_jsonb(r) FROM entidades_rol r
    UNION ALL SELECT 'entidades_agrupacionanio', id, to_jsonb(y) FROM entidades_agrupacionanio y
), childrens_years AS (
    SELECT fila FROM versions WHERE tabla = 'entidades_agrupacionanio' AND version ->> 'categoria' <> 'adultos'
), childrens_roles AS (
    SELECT fila FROM versions
    WHERE tabla = 'entidades_rol' AND (version ->> 'agrupacion_anio_id')::bigint IN (TABLE childrens_years)
), members AS (
    SELECT (version ->> 'persona_id')::bigint AS id FROM versions
    WHERE tabla = 'entidades_rol' AND fila IN (TABLE childrens_roles)
)
INSERT INTO entidades_menor_borrado SELECT id FROM (
    TABLE members UNION SELECT conservado_id FROM entidades_fusionentidad WHERE id_anterior IN (TABLE members)
) minors WHERE id > 2;
UPDATE entidades_persona SET menor = true WHERE entidad_ptr_id IN (TABLE entidades_menor_borrado);
DELETE FROM entidades_menor_borrado WHERE id IN (SELECT entidad_ptr_id FROM entidades_persona);
"""


class Migration(migrations.Migration):
    dependencies = [("entidades", "0005_authority"), ("historial", "0002_indexes")]

    operations = [
        migrations.AddField(
            model_name="persona",
            name="menor",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text=(
                    "Se marca sola con un rol en una agrupación infantil, juvenil o júnior, y ya no se quita. El "
                    "público no verá a esta persona mientras no tenga un rol de adultos, firme una pieza pública o "
                    "usted la publique."
                ),
                verbose_name="consta como menor",
            ),
        ),
        migrations.AddField(
            model_name="persona",
            name="publicada",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text=(
                    "El público verá su ficha aunque conste como menor o esté reservada. Sus roles de menor siguen "
                    "ocultos."
                ),
                verbose_name="publicada expresamente",
            ),
        ),
        migrations.AddField(
            model_name="persona",
            name="reservada",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text=(
                    "Se marca sola si solo la nombran registros sin publicar, y ya no se quita. El público no verá a"
                    " esta persona mientras no la nombre un registro público o usted la publique."
                ),
                verbose_name="reservada",
            ),
        ),
        migrations.RunSQL([MARK_MINORS], "DROP TABLE entidades_menor_borrado"),
    ]
