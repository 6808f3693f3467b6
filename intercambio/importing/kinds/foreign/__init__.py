"""The sheets that the readers of other archives' formats give. They are never exported."""
