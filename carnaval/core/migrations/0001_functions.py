from django.db import migrations

CAPITALS = "ÆŒØÐÞŁĐΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩАБВГДЕЖЗИКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯ"
SMALL = "".join(letter.lower() for letter in CAPITALS)

# Indexes store these functions' results: a change to either needs a migration that rebuilds them.
TEXT_FUNCTIONS = rf"""
CREATE FUNCTION carnaval_fold(text) RETURNS text LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN normalize(btrim(regexp_replace(regexp_replace(
    replace(translate(lower(normalize($1, NFD) COLLATE "C"), '{CAPITALS}', '{SMALL}'), U&'n\0303', 'ñ'),
    '[\u0300-\u036f\u00ad\u200b-\u200f\ufeff]', '', 'g'),
    '[ \t\n\r\f\v\u00a0\u2000-\u200a\u202f\u3000]+', ' ', 'g')), NFC) COLLATE "default";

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
    checked boolean NOT NULL DEFAULT false
);
CREATE INDEX carnaval_pending_topic ON carnaval_pending (checked, topic);
CREATE UNLOGGED TABLE carnaval_commit_turn (id integer PRIMARY KEY);
"""


class Migration(migrations.Migration):
    initial = True

    operations = [
        migrations.RunSQL([TEXT_FUNCTIONS], "DROP FUNCTION carnaval_sort_key, carnaval_fold"),
        migrations.RunSQL([RULE_TABLES], "DROP TABLE carnaval_pending, carnaval_commit_turn"),
    ]
