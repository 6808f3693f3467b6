from obras.suggestions import documents, works

__all__ = ["documents", "works"]
