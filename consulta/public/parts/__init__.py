"""What the pages of several kinds of record show."""
