"""MARC. `iso2709` and `xml_records` read `records`, `writer` makes them of documents, and `serialising` writes them.

Its crosswalks for reading are mapping files that users may name by their path, in `intercambio/legacy/mappings`.
"""

from carnaval.moved import former_names

__getattr__ = former_names(__name__)
