from prestamos.admin import records

__all__ = ["records"]
