"""Puts every trigger in the database, and checks the catalogue without trusting them."""
