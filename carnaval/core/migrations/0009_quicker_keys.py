from django.db import migrations

# The same results as before, so no index is rebuilt. Loops are quicker than a query, or than a pattern with groups.
FUNCTIONS = r"""
CREATE OR REPLACE FUNCTION carnaval_word_parts(folded text) RETURNS tsvector
LANGUAGE plpgsql IMMUTABLE STRICT COST 10000 AS $$
DECLARE
    keys text[] := '{}';
    word text;
BEGIN
    IF length(folded) > 5000 THEN
        RETURN array_to_tsvector(ARRAY[' ']);
    END IF;
    FOREACH word IN ARRAY string_to_array(folded, ' ') LOOP
        CONTINUE WHEN word !~ '[^a-z]';
        FOR start IN 1..length(word) LOOP
            keys := array_append(keys, substr(word, start, 4));
        END LOOP;
    END LOOP;
    FOREACH word IN ARRAY string_to_array(regexp_replace(folded, '[^a-z]+', ' ', 'g'), ' ') LOOP
        FOR start IN 1..length(word) LOOP
            keys := array_append(keys, substr(word, start, 12));
        END LOOP;
    END LOOP;
    RETURN array_to_tsvector(keys);
END $$;

CREATE OR REPLACE FUNCTION carnaval_key_of_folded(text) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    key text := replace(btrim(regexp_replace($1,
        '[\u0001-/:-@[-`{-\u00bf\u2010-\u205e]{2,}|[\u0001-\u001f!-/:-@[-`{-\u00bf\u2010-\u205e]', ' ', 'g')),
        'ñ', 'n~');
    words text[] := '{}';
    word text;
BEGIN
    IF key ~ '[0-9]' THEN
        FOREACH word IN ARRAY string_to_array(key, ' ') LOOP
            words := array_append(words, CASE
                WHEN word !~ '[0-9]' THEN word
                WHEN length(word) <= 10 AND ltrim(word, '0123456789') = '' THEN lpad(word, 10, '0')
                ELSE regexp_replace(regexp_replace(word, '([0-9]+)', '0000000000\1', 'g'), '0*([0-9]{10})', '\1', 'g')
            END);
        END LOOP;
        key := array_to_string(words, ' ');
    END IF;
    RETURN left(key, 400);
END $$;
"""


class Migration(migrations.Migration):
    dependencies = [("core", "0008_hidden_rows")]

    operations = [migrations.RunSQL([FUNCTIONS], migrations.RunSQL.noop)]
