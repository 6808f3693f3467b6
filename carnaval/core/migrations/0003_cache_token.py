from django.db import migrations

# Logged, so that it is as the data are after a crash, and on a replica.
TABLE = "CREATE TABLE carnaval_cache_token (mark uuid PRIMARY KEY DEFAULT gen_random_uuid())"

# It outlasts the triggers, to answer NULL while they are away or any is off. Switching one off and on again changes
# its `xmin`. The setting tells apart the states of a transaction that is still writing.
READER = """
CREATE FUNCTION carnaval_read_cache_token() RETURNS text LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT concat(sum(xmin::text::bigint), ARRAY(SELECT mark FROM carnaval_cache_token ORDER BY 1),
            current_setting('carnaval.written', true))
        FROM pg_trigger WHERE tgfoid = (SELECT to_regproc('carnaval_cache_written'))
        HAVING bool_and(tgenabled = 'A'));
END $$"""


class Migration(migrations.Migration):
    dependencies = [("core", "0002_visibility")]

    operations = [
        migrations.RunSQL([TABLE], "DROP TABLE carnaval_cache_token"),
        migrations.RunSQL([READER], "DROP FUNCTION carnaval_read_cache_token"),
    ]
