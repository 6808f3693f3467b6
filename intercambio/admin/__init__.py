# In this order: each of the last two adds to what the first two register.
from intercambio.admin import exports, imports  # isort: skip
from intercambio.admin import converting, standards

__all__ = ["converting", "exports", "imports", "standards"]
