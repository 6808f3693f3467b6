from intercambio.admin import exports, imports, standards

__all__ = ["exports", "imports", "standards"]
