from django.db import migrations

CAPITALS = "ÆŒØÐÞŁĐΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩАБВГДЕЖЗИКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯ"
SMALL = "".join(letter.lower() for letter in CAPITALS)
# Folding leaves these as they are.
KEPT = r" -~ñ¡¿«»ºª·\u2010-\u2027"

# The same results as before, so no index is rebuilt. Everyday Spanish skips the slow steps.
TEXT_FUNCTIONS = rf"""
CREATE OR REPLACE FUNCTION carnaval_fold(text) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 1000 AS $$
DECLARE
    folded text := lower($1 COLLATE "C");
BEGIN
    IF folded ~ '[^{KEPT}]|  ' THEN
        folded := replace(replace(replace(replace(replace(folded, 'á', 'a'), 'é', 'e'), 'í', 'i'), 'ó', 'o'), 'ú', 'u');
        IF folded ~ '[^{KEPT}]|  ' THEN
            IF folded ~ '[^{KEPT}\t\n\r]' THEN
                folded := replace(lower(normalize($1, NFD) COLLATE "C"), U&'n\0303', 'ñ');
                folded := regexp_replace(folded, '[\u0300-\u036f\u00ad\u200b-\u200f\ufeff]', '', 'g');
                IF folded ~ '[{CAPITALS}]' THEN
                    folded := translate(folded, '{CAPITALS}', '{SMALL}');
                END IF;
                folded := normalize(regexp_replace(folded, '[\u00a0\u2000-\u200a\u202f\u3000]', ' ', 'g'), NFC);
            END IF;
            folded := regexp_replace(folded, '[ \t\n\r\f\v]+', ' ', 'g');
        END IF;
    END IF;
    RETURN btrim(folded);
END $$;
"""


class Migration(migrations.Migration):
    dependencies = [("core", "0005_word_parts")]

    operations = [
        migrations.RunSQL([TEXT_FUNCTIONS], migrations.RunSQL.noop),
        # Not compressed: these rows go with their transaction.
        migrations.RunSQL("ALTER TABLE carnaval_pending ALTER ids SET STORAGE EXTERNAL", migrations.RunSQL.noop),
    ]
