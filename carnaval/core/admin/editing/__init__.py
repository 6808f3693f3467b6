"""A record's form: its fields, its suggestions, edits that cross, and deletion."""
