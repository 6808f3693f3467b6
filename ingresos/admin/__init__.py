from ingresos.admin import records

__all__ = ["records"]
