from intercambio.admin import converting, exports, extensions, imports, standards

__all__ = ["converting", "exports", "extensions", "imports", "standards"]
