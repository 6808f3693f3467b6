"""EAC-CPF: authority records."""

from carnaval.moved import former_names

__getattr__ = former_names(__name__)
