"""Backups: the whole archive in one ZIP. docs/backup.md describes the format."""
