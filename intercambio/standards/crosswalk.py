"""The conventions that every format shares, in reading and in writing."""

import re
import unicodedata

from carnaval.core.text import with_lf

# The mark of a file that Carnaval wrote, whose codes and names need no convention.
OWN = "carnaval"
# The level of the unit that only wraps several fonds, since EAD has room for one.
WHOLE_ARCHIVE = "archivo"
# The code of the collection that arranges, by year, what is filed in no fonds.
BY_YEAR = "ANIOS"
# The location of a document whose medium is known, from a file that does not say where it is.
UNLOCATED = "No consta"
# What another archive calls a unit in its own files. It is not loaded, but tells units apart.
SOURCE_ID = "id_de_origen"
# The column of a source's other identifiers. The row has them in its notes or its record too, and is known without it.
NOTED_IDENTIFIERS = "identificadores_de_origen"
# The columns that a row is known again without, because earlier versions loaded the same row without them.
ADDED_COLUMNS = ("creditos", "lugares", "ingresos", "materiales", "medidas", "linea_credito")

# What goes before a text that shares its element with another.
LABELS = {"materiales": "Materiales", "medidas": "Medidas", "linea_credito": "Línea de crédito"}

PERSON, BODY, FAMILY = "persona", "corporacion", "familia"

NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def labelled(field: str, text: str) -> str:
    return text and f"{LABELS[field]}: {text}"


def plain(text: str) -> str:
    """What is left of a text after a trip through any of the formats: its words, lines and paragraphs."""
    if text.isascii() and text.isprintable():
        return " ".join(text.split())
    text = unicodedata.normalize("NFC", re.sub("[\ufeff\u200b]", "", NOT_IN_XML.sub(" ", text)))
    kept = (" ".join(line.split()) for line in with_lf(text).split("\n"))
    return re.sub(r"\n{3,}", "\n\n", "\n".join(kept)).strip()
