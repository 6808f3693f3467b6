"""The sheets that archivists type, and that an export writes."""
