"""What changed or went since a cursor. docs/architecture.md explains the mechanism."""
