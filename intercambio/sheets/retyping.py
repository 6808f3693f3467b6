"""What a spreadsheet does by itself to a CSV's text that looks like a number or a date."""

import re
from collections import Counter
from decimal import Decimal

from carnaval.core.text import fold

_NUMBER = re.compile(r"([0-9]{1,30}(?:[.,][0-9]{1,9})?)(e\+?[0-9]{1,2})?")
_THOUSANDS = r"[., ](?=[0-9]{3}\b)"
_MONTHS = ("ene|jan", "feb", "mar", "abr|apr", "may", "jun", "jul", "ago|aug", "sep", "oct", "nov", "dic|dec")
_PART = rf"(?:[0-9]{{1,4}}|(?:{'|'.join(_MONTHS)})[a-z]*\.?)"
_DATE_OR_TIME = re.compile(rf"{_PART}(?:(?:[-/:. ]| de ){_PART}){{1,5}}(?: [ap]\.? ?m\.?)?")
_YEARS = re.compile(r"[0-9]{4}[-/ ][0-9]{4}")


def may_be_retyped(exported: str, cell: str) -> bool:
    """`007` comes back as `7`, `1998-02` as `feb-98`, and a long number as `9,56E+11`."""
    exported, cell = fold(exported[:60]), fold(cell[:60])
    if re.sub(_THOUSANDS, "", cell) == exported and exported.isdigit():
        return True
    if (old := _NUMBER.fullmatch(exported)) and (new := _NUMBER.fullmatch(cell)):
        number, rounded = (Decimal(found[0].replace(",", ".")) for found in (old, new))
        is_grouped = re.sub("[.,]", "", exported) == cell and exported[-4:-3] in tuple(".,")
        return is_grouped or number == rounded or bool(new[2] and abs(number - rounded) <= number / 100)
    if not all(_DATE_OR_TIME.fullmatch(text) and not _YEARS.fullmatch(text) for text in (exported, cell)):
        return False
    return _parts(exported) <= _parts(cell)


def _parts(text: str) -> Counter[int]:
    months = (number for number, names in enumerate(_MONTHS, 1) if re.search(names, text))
    return Counter([*(int(digits) % 100 for digits in re.findall("[0-9]+", text)), *months])
