"""Lays the reports out as a heat map, bars and columns. The templates draw them with no script."""

from dataclasses import replace
from math import ceil

from django.utils.translation import gettext as _

from archivo.choices import TipoDocumento
from carnaval.core.admin.pages import Context
from taller.admin.filters import gap_list_url
from taller.reports.gaps import TYPES, Gaps, Row
from taller.reports.selection import Selection
from taller.reports.statistics import Tally

_SHADES = 4
_YEARS_LABELLED = 12


def heat_map(subject: str, found: Gaps, selection: Selection) -> Context:
    def drawn(row: Row, label: int | str, within: Selection) -> Context:
        cells = [
            {
                "count": cell,
                "type": TipoDocumento(cell.tipo).label,
                # Only a cell with nothing missing is left blank.
                "shade": ceil(_SHADES * cell.faltan / cell.total) if cell.total else 0,
                "url": gap_list_url(subject, cell.tipo, within),
            }
            for cell in row.tipos
        ]
        return {"label": str(label), "total": row.total, "cells": cells}

    rows = [
        drawn(
            row,
            row.anio or _("Sin año"),
            replace(selection, anio_desde=row.anio, anio_hasta=row.anio, sin_anio=not row.anio),
        )
        for row in found.anios
    ]
    overall = [drawn(found.conjunto, _("En conjunto"), selection)] if len(rows) > 1 else []
    return {"types": [kind.label for kind in TYPES], "rows": [*overall, *rows]}


def bars(tallies: list[Tally]) -> list[Context]:
    most = max((tally.agrupaciones for tally in tallies), default=1)
    return [{"tally": tally, "percent": ceil(100 * tally.agrupaciones / most)} for tally in tallies]


def columns(years: list[Tally]) -> Context:
    """One for every year from the first to the last, so that the gaps show."""
    counts = {int(tally.etiqueta): tally.agrupaciones for tally in years}
    span = range(min(counts), max(counts) + 1) if counts else range(0)
    step = next(step for step in (1, 2, 5, 10, 20, 50) if len(span) <= step * _YEARS_LABELLED)
    most = max(counts.values(), default=1)
    return {
        "most": most,
        "years": [
            {
                "year": str(year),
                "count": counts.get(year, 0),
                "percent": ceil(100 * counts.get(year, 0) / most),
                "is_labelled": year % step == 0,
            }
            for year in span
        ],
    }
