from obras.admin import documents, extensions, works

__all__ = ["documents", "extensions", "works"]
