"""SKOS: thesauri."""
