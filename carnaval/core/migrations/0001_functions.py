from django.db import migrations

CAPITALS = "ÆŒØÐÞŁĐΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩАБВГДЕЖЗИКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯ"
SMALL = "".join(letter.lower() for letter in CAPITALS)

# Indexes store these functions' results: a change to either needs a migration that rebuilds them.
# The cost makes the planner use those indexes even before it has statistics.
TEXT_FUNCTIONS = rf"""
CREATE FUNCTION carnaval_fold(text) RETURNS text LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 1000 AS $$
DECLARE
    folded text := lower(normalize($1, NFD) COLLATE "C");
BEGIN
    IF octet_length(folded) > length(folded) THEN
        folded := regexp_replace(replace(folded, U&'n\0303', 'ñ'), '[\u0300-\u036f\u00ad\u200b-\u200f\ufeff]', '', 'g');
        IF folded ~ '[{CAPITALS}]' THEN
            folded := translate(folded, '{CAPITALS}', '{SMALL}');
        END IF;
        folded := normalize(regexp_replace(folded, '[\u00a0\u2000-\u200a\u202f\u3000]', ' ', 'g'), NFC);
    END IF;
    RETURN btrim(regexp_replace(folded, '[ \t\n\r\f\v]+', ' ', 'g'));
END $$;

CREATE FUNCTION carnaval_sort_key(text) RETURNS text LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN left(regexp_replace(regexp_replace(replace(btrim(regexp_replace(
    carnaval_fold(left($1, 200)), '[\u0001-/:-@[-`{{-\u00bf\u2010-\u205e]+', ' ', 'g')),
    'ñ', 'n~'), '([0-9]+)', '0000000000\1', 'g'), '0*([0-9]{{10}})', '\1', 'g'), 400);
"""

# Unlogged: rows of the queue never outlive the transaction that wrote them.
RULE_TABLES = """
CREATE UNLOGGED TABLE carnaval_pending (
    topic text NOT NULL,
    ids bigint[] NOT NULL,
    position bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY
);
CREATE INDEX carnaval_pending_topic ON carnaval_pending (topic, position);
CREATE UNLOGGED TABLE carnaval_commit_turn (id integer PRIMARY KEY, turns bigint NOT NULL);
"""


class Migration(migrations.Migration):
    initial = True

    operations = [
        migrations.RunSQL([TEXT_FUNCTIONS], "DROP FUNCTION carnaval_sort_key, carnaval_fold"),
        migrations.RunSQL([RULE_TABLES], "DROP TABLE carnaval_pending, carnaval_commit_turn"),
    ]
