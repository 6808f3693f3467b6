from obras.rules import links, recognitions, works

__all__ = ["links", "recognitions", "works"]
