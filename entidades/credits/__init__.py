"""Reads a credit as it was typed: «Nico Varela 'Erizo', Marta Olmedo y la agrupación». It never asks the database.

`lists` finds where one name ends and the next starts, and `single` reads each, by the words in `vocabulary`.
`forms` says when two readings may be one person.
"""

from entidades.credits.lists import apart_by_lines, is_ditto, read_credits
from entidades.credits.single import Credit, Doubt, Sort

__all__ = ["Credit", "Doubt", "Sort", "apart_by_lines", "is_ditto", "read_credits"]
