"""Keeps what was worked out from the database, until the database changes."""
