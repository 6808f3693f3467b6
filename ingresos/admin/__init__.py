from ingresos.admin import extensions, records

__all__ = ["extensions", "records"]
