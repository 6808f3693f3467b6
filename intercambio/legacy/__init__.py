"""Reads the catalogues of old programs (CDS/ISIS, BRS/Search, AbiesWeb) and converts them. It needs no database."""
