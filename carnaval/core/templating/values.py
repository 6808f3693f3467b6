"""A template's expressions and conditions as functions of the context.

They answer as Django's do. Django finds out that a name is missing by raising, listing the object's attributes and
logging, and the admin's templates ask for missing names on most lines.
"""

import operator
from collections.abc import Callable
from inspect import signature
from typing import cast

from django.template import Context
from django.template.base import FilterExpression, Variable
from django.template.defaulttags import TemplateLiteral
from django.template.smartif import TokenBase
from django.utils.safestring import SafeData, mark_safe
from django.utils.timezone import template_localtime  # type: ignore[attr-defined]

Value = Callable[[Context], object]
_Filter = Callable[[object, Context], object]

_MISSING = object()
_COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    ">": operator.gt,
    ">=": operator.ge,
    "<": operator.lt,
    "<=": operator.le,
    "is": operator.is_,
    "is not": operator.is_not,
    "in": lambda item, items: item in items,
    "not in": lambda item, items: item not in items,
}


def value_of(expression: FilterExpression, missing: str | None = "") -> Value:
    variable = expression.var
    if not isinstance(variable, Variable):
        value: Value = lambda context: variable  # noqa: E731
    elif variable.lookups is None or variable.translate:
        return lambda context: expression.resolve(context, ignore_failures=missing is None)
    else:
        value = _lookup(variable.lookups[0], tuple(variable.lookups[1:]), missing)
    if not (filters := [_filter(function, arguments) for function, arguments in expression.filters]):
        return value

    def filtered(context: Context) -> object:
        found = value(context)
        for apply in filters:
            found = apply(found, context)
        return found

    return filtered


def _lookup(first: str, rest: tuple[str, ...], missing: str | None) -> Value:
    def value(context: Context) -> object:
        for names in reversed(context.dicts):
            if first in names:
                found: object = names[first]
                break
        else:
            return missing
        try:
            if callable(found):
                found = _called(found)
            for name in rest:
                if type(found) is dict and name in found:
                    found = found[name]
                elif (found := _part(found, name)) is _MISSING:
                    return missing
                if callable(found):
                    found = _called(found)
        except Exception as error:
            if getattr(error, "silent_variable_failure", False):
                return ""
            raise
        return found

    return value


def _part(whole: object, name: str) -> object:
    """An item, else an attribute, else a position."""
    items = cast(dict[str | int, object], whole)
    if type(whole) is not dict and hasattr(type(whole), "__getitem__"):
        try:
            return items[name]
        except (TypeError, AttributeError, KeyError, ValueError, IndexError):
            pass
    try:
        return getattr(whole, name)
    except (TypeError, AttributeError):
        # It is there, so the fault is in a property.
        is_listed_as_usual = type(whole).__dir__ is object.__dir__
        if any(name in vars(kind) for kind in type(whole).__mro__) if is_listed_as_usual else name in dir(whole):
            raise
    try:
        return items[int(name)] if name.isdecimal() else _MISSING
    except (IndexError, ValueError, KeyError, TypeError):
        return _MISSING


def _called(function: Callable[[], object]) -> object:
    if getattr(function, "do_not_call_in_templates", False):
        return function
    if getattr(function, "alters_data", False):
        return ""
    try:
        return function()
    except TypeError:
        try:
            signature(function).bind()
        except (TypeError, ValueError):
            return ""  # It wants arguments.
        raise


def _filter(function: Callable[..., object], arguments: list[tuple[bool, Variable | str]]) -> _Filter:
    is_local, escapes, is_safe = (
        getattr(function, n, False) for n in ("expects_localtime", "needs_autoescape", "is_safe")
    )
    fixed = [each if isinstance(each, Variable) else mark_safe(each) for _is_looked_up, each in arguments]
    is_fixed = not any(isinstance(each, Variable) for each in fixed)

    def apply(value: object, context: Context) -> object:
        given = fixed if is_fixed else [each.resolve(context) if isinstance(each, Variable) else each for each in fixed]
        if is_local:
            value = template_localtime(value, context.use_tz)
        result = function(value, *given, autoescape=context.autoescape) if escapes else function(value, *given)
        return mark_safe(cast(str, result)) if is_safe and isinstance(value, SafeData) else result

    return apply


def condition_of(token: TokenBase) -> Value:
    """As in Django, an operation that fails is false."""
    if isinstance(token, TemplateLiteral):
        return value_of(cast(FilterExpression, token.value), missing=None)
    first = condition_of(token.first)
    second = condition_of(token.second) if token.second else first
    word, compare = token.id, _COMPARISONS.get(token.id)

    def holds(context: Context) -> object:
        try:
            if compare:
                return compare(first(context), second(context))
            if word == "not":
                return not first(context)
            return (first(context) and second(context)) if word == "and" else (first(context) or second(context))
        except Exception:
            return False

    return holds
