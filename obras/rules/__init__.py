from obras.rules import links, works

__all__ = ["links", "works"]
