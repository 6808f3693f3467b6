"""The ways back: an earlier version, a record from the bin, or a whole operation."""
