"""Draws Django's templates, unchanged, through functions that are made once for each template."""
