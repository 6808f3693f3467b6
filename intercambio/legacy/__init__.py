"""Reads, converts and writes the records of old library and documentation programs. It needs no database."""
