"""EAD 2002 and EAD3: finding aids."""

from carnaval.moved import former_names

__getattr__ = former_names(__name__)
