"""AtoM's CSV templates."""

from carnaval.moved import former_names

__getattr__ = former_names(__name__)
