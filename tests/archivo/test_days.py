from datetime import date

import pytest
from django.core.exceptions import ValidationError

from carnaval.core.text.days import read_day


@pytest.mark.parametrize(
    "text",
    [
        *("11 de enero de 2026", "domingo 11/01/2026", "Domingo, 11 de enero de 2026.", "dom. 11-I-2026", "20260111"),
        *("2026-01-11T20:30:00+01:00", "2026-01-11T10:30:00.000Z", "11/01/2026 20:30 h", "11 de gener de 2026"),
        *(
            "Sunday, January 11th, 2026",
            "2026 enero 11",
            "11 de enero de 2.026 a las 20:30",
            "Sun, 11 Jan 2026 9:00 GMT",
        ),
    ],
)
def test_days(text):
    assert read_day(text) == date(2026, 1, 11)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((text, "no es una fecha") for text in ("11/01/26", "01/31/2026", "46033", "enero de 2026", "11012026")),
        ("lunes 11/01/2026", "el día de la semana"),
        ("2026-01-10T23:00:00.000Z", "hora universal"),
    ],
)
def test_what_may_be_another_day_is_refused(text, cause):
    with pytest.raises(ValidationError, match=cause):
        read_day(text)
