from prestamos.admin import extensions, records

__all__ = ["extensions", "records"]
