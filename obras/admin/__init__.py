from obras.admin import documents, works

__all__ = ["documents", "works"]
