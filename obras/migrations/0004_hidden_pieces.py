from django.db import migrations

# The documents of the pieces of hidden works. A work's own document is compound, so it is among the hidden units.
HIDDEN_PIECES = """
CREATE FUNCTION carnaval_hidden_pieces() RETURNS SETOF bigint LANGUAGE plpgsql STABLE PARALLEL SAFE ROWS 20
SET search_path FROM CURRENT SET enable_seqscan = off SET jit = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    _units bigint[] := ARRAY(SELECT carnaval_hidden_units());
    _works bigint[] := ARRAY(SELECT id FROM obras_obra WHERE documento_id = ANY(_units));
BEGIN
    RETURN QUERY SELECT documento_id FROM obras_letra WHERE obra_id = ANY(_works)
        UNION ALL SELECT documento_id FROM obras_musica WHERE obra_id = ANY(_works)
        UNION ALL SELECT documento_id FROM obras_disenio WHERE obra_id = ANY(_works);
END $$
"""


class Migration(migrations.Migration):
    dependencies = [("obras", "0003_transcription_rights"), ("archivo", "0007_library")]

    operations = [migrations.RunSQL([HIDDEN_PIECES], "DROP FUNCTION carnaval_hidden_pieces")]
