from taller.admin import extensions

__all__ = ["extensions"]
