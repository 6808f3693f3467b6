"""Checks and writes rows in batches, and finds those to blame when the database refuses one."""
