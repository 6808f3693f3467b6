"""The contest night by night, and who is given an award or a tribute."""
