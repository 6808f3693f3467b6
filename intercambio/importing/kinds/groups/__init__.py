"""The group that a row of any kind names: finding it, and creating it where the row gives enough."""
