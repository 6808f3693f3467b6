"""Puts the free-text dates of one year in order, in SQL. Only years are stored, and nothing is filtered by this."""

from django.db import models

_DAY, _MONTH = "([0-3]?[0-9])", "(0?[1-9]|1[0-2])"
_STEMS = "ene|feb|mar|abr|may|jun|jul|ago|sep|oct|nov|dic"
_NAME = rf"\m({_STEMS}|set)(?:ro|rero|zo|il|o|io|sto|t|t?iembre|ubre)?\M"
_NUMBERED, _NAMED = "{}::int", f"(strpos('{_STEMS}', replace({{}}, 'set', 'sep')) / 4 + 1)"

# Each pattern, with the month and the day in its match `m`. No figure comes before one, or it may be a span's end.
_FORMS = [
    (f"[0-9]{{4}}[-/.]{_MONTH}(?:[-/.]{_DAY})?(?![0-9])", _NUMBERED.format("m[1]"), "m[2]"),
    ("[0-9]{4}(0[1-9]|1[0-2])([0-3][0-9])(?![0-9])", _NUMBERED.format("m[1]"), "m[2]"),
    (f"(?:{_DAY}[-/.])?{_MONTH}[-/.][0-9]{{4}}", _NUMBERED.format("m[2]"), "m[1]"),
    (f"[0-9]{{4}},? {_NAME}(?:[.,]* {_DAY}(?![0-9]))?", _NAMED.format("m[1]"), "m[2]"),
    (f"(?:{_DAY}(?: ?(?:-|y|al) ?[0-9]+)?[ -](?:de )?)?{_NAME}", _NAMED.format("m[2]"), "m[1]"),
]
_READINGS = ", ".join(
    f"(SELECT {month} * 100 + coalesce({day}::int, 0) FROM regexp_match(lower(%(expressions)s), '^[^0-9]*{form}') m)"
    for form, month, day in _FORMS
)


class DayInYear(models.Func):
    """301 for the first of March, 300 for March, and 0 for a date that names no month."""

    template = f"CASE WHEN length(%(expressions)s) <= 4 THEN 0 ELSE coalesce({_READINGS}, 0) END"
    output_field = models.IntegerField()
