"""Where an app lets later ones, which it may not import, take part in what it does.

They `add` a function as they start. `run` calls them all, in the order of `INSTALLED_APPS`.
"""

from collections.abc import Callable
from typing import TypeVar

_Result = TypeVar("_Result")


class Hook(list[Callable[[], _Result]]):
    def add(self, function: Callable[[], _Result]) -> None:
        # Django may call an app's `ready` more than once.
        if function not in self:
            self.append(function)

    def run(self) -> list[_Result]:
        return [function() for function in self]


class NamedHook(dict[str, Callable[[], _Result]]):
    """For results that are reported by name."""

    def add(self, name: str, function: Callable[[], _Result]) -> None:
        if self.setdefault(name, function) != function:
            raise ValueError(f"The hook already has a function called {name!r}.")

    def run(self) -> dict[str, _Result]:
        return {name: function() for name, function in self.items()}
