"""Who sees what: private fields, hidden rows, and the rights of files and texts."""
