"""Where an app lets later ones, which it may not import, take part in what it does.

They `add` a function as they start. `run` calls them all, in the order of `INSTALLED_APPS`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from django.utils.module_loading import import_string

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Later(Generic[_Result]):
    """A function, by its dotted path. Its module is imported at the first call, and not as every command starts."""

    path: str

    def __call__(self, **arguments: object) -> _Result:
        result: _Result = import_string(self.path)(**arguments)
        return result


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
