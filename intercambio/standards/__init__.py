"""Exports in the formats that other archives read."""
