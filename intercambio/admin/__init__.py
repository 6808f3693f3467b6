from intercambio.admin import exports, imports

__all__ = ["exports", "imports"]
