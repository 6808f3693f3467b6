from django.db import migrations

# Indexes store its results: a change needs a migration that rebuilds them. `core.lists.word_index` asks them.
# The cost keeps the planner from working it out for each row instead.
FUNCTION = """
CREATE FUNCTION carnaval_word_parts(folded text) RETURNS tsvector LANGUAGE plpgsql IMMUTABLE STRICT COST 10000 AS $$
BEGIN
    IF length(folded) > 5000 THEN
        RETURN array_to_tsvector(ARRAY[' ']);
    END IF;
    RETURN array_to_tsvector(ARRAY(
        SELECT substr(letters, generate_series(1, length(letters)), 12)
        FROM unnest(string_to_array(regexp_replace(folded, '[^a-z]+', ' ', 'g'), ' ')) letters
        UNION ALL
        SELECT substr(word, generate_series(1, length(word)), 4)
        FROM unnest(string_to_array(folded, ' ')) word WHERE ltrim(word, 'abcdefghijklmnopqrstuvwxyz') <> ''));
END $$"""


class Migration(migrations.Migration):
    dependencies = [("core", "0004_quick_sort_key")]

    operations = [migrations.RunSQL([FUNCTION], "DROP FUNCTION carnaval_word_parts")]
