"""The search index, which the database keeps by itself. docs/search.md explains it."""
