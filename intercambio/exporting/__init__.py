"""Sheets out: `selection` chooses the records, and `writing` turns them into CSV or XLSX."""

from carnaval.moved import former_names

__getattr__ = former_names(__name__)
