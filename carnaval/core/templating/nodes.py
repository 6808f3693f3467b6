"""A template's commonest tags as functions of the context. Any other draws itself, as ever."""

from collections.abc import Callable, Collection, Hashable, Iterable, Reversible, Sized
from functools import cache
from html import escape
from typing import cast

from django.template import Context, Node, NodeList, Template, VariableDoesNotExist
from django.template.base import FilterExpression, TextNode, Variable, VariableNode, render_value_in_context
from django.template.defaulttags import ForNode, IfNode, LoadNode, WithNode
from django.template.loader_tags import IncludeNode
from django.templatetags.i18n import TranslateNode
from django.templatetags.static import StaticNode
from django.urls import get_script_prefix
from django.utils.safestring import SafeString
from django.utils.translation import get_language

from carnaval.core.templating.values import condition_of, value_of

_Draw = Callable[[Context], str]


class Compiled(NodeList):
    """Keeps its nodes, among which `{% extends %}` looks for blocks."""

    def __init__(self, nodes: NodeList) -> None:
        super().__init__(nodes)
        self.contains_nontext = nodes.contains_nontext
        self._draw = _all(nodes)

    def render(self, context: Context) -> SafeString:
        return SafeString(self._draw(context))


def _all(nodes: Iterable[Node]) -> _Draw:
    pieces, drawn = list[str](), list[tuple[int, _Draw]]()
    for node in nodes:
        if type(node) is TextNode:
            pieces.append(node.s)
        elif type(node) is not LoadNode:
            drawn.append((len(pieces), _one(node)))
            pieces.append("")
    if not drawn:
        text = "".join(pieces)
        return lambda context: text
    if len(pieces) == 1:
        return drawn[0][1]

    def draw(context: Context) -> str:
        filled = pieces.copy()
        for position, draw_one in drawn:
            filled[position] = draw_one(context)
        return "".join(filled)

    return draw


def _one(node: Node) -> _Draw:
    """By exact type: a subclass may draw otherwise."""
    if type(node) is VariableNode:
        return _variable(node)
    if type(node) is IfNode:
        return _if(node)
    if type(node) is ForNode:
        return _for(node)
    if type(node) is WithNode:
        return _with(node.extra_context, _all(node.nodelist))
    if type(node) is IncludeNode and not node.isolated_context and _text_of(node.template)[:1].isalnum():
        return _with(node.extra_context, _included(_text_of(node.template)))
    if type(node) is TranslateNode and _text_of(node.filter_expression) and not (node.asvar or node.message_context):
        return _remembered(node, get_language)
    if type(node) is StaticNode and _text_of(node.path) and not node.varname:
        return _remembered(node, get_script_prefix)
    for name in node.child_nodelists:
        if isinstance(children := vars(node).get(name), NodeList):
            setattr(node, name, Compiled(children))
    return node.render


def _text_of(expression: FilterExpression) -> str:
    """If it is written out in the template."""
    text = expression.var.literal if isinstance(expression.var, Variable) else expression.var
    return text if isinstance(text, str) and not expression.filters else ""


def _remembered(node: Node, depends_on: Callable[[], Hashable]) -> _Draw:
    drawn: dict[Hashable, str] = {}

    def draw(context: Context) -> str:
        if (key := (depends_on(), context.autoescape)) not in drawn:
            drawn[key] = node.render(context)
        return drawn[key]

    return draw


def _variable(node: VariableNode) -> _Draw:
    value = value_of(node.filter_expression)

    def draw(context: Context) -> str:
        try:
            found = value(context)
        except UnicodeDecodeError:
            return ""
        if type(found) is SafeString:
            return found
        if type(found) is str and context.autoescape:
            return escape(found)
        return render_value_in_context(found, context)

    return draw


def _if(node: IfNode) -> _Draw:
    branches = [(condition_of(test) if test else None, _all(nodes)) for test, nodes in node.conditions_nodelists]

    def draw(context: Context) -> str:
        for condition, body in branches:
            try:
                is_met = condition is None or condition(context)
            except VariableDoesNotExist:
                continue
            if is_met:
                return body(context)
        return ""

    return draw


def _for(node: ForNode) -> _Draw:
    sequence, names = value_of(cast(FilterExpression, node.sequence), missing=None), list(node.loopvars)
    body, otherwise = _all(cast(NodeList, node.nodelist_loop)), _all(cast(NodeList, node.nodelist_empty))

    def unpacked(context: Context, item: object) -> str:
        if (size := len(item) if isinstance(item, Sized) else 1) != len(names):
            raise ValueError(f"Need {len(names)} values to unpack in for loop; got {size}. ")
        return _within(dict(zip(names, cast(Iterable[object], item), strict=False)), body, context)

    def turns(context: Context) -> str:
        found = sequence(context)
        if not hasattr(found, "__len__"):
            found = [] if found is None else list(cast(Iterable[object], found))
        items = cast(Collection[object], found)
        if not (left := len(items)):
            return otherwise(context)
        loop = context["forloop"] = {"parentloop": context.get("forloop", {})}
        drawn = []
        for done, item in enumerate(reversed(cast(Reversible[object], items)) if node.is_reversed else items):
            loop["counter0"], loop["counter"], loop["first"] = done, done + 1, done == 0
            loop["revcounter"], loop["revcounter0"], loop["last"] = left, left - 1, left == 1
            left -= 1
            if len(names) > 1:
                drawn.append(unpacked(context, item))
            else:
                context[names[0]] = item
                drawn.append(body(context))
        return "".join(drawn)

    return lambda context: _within({}, turns, context)


def _with(expressions: dict[str, FilterExpression], body: _Draw) -> _Draw:
    values = [(name, value_of(expression)) for name, expression in expressions.items()]
    return lambda context: _within({name: value(context) for name, value in values} if values else {}, body, context)


def _within(names: dict[str, object], body: _Draw, context: Context) -> str:
    context.dicts.append(names)
    try:
        return body(context)
    finally:
        context.dicts.pop()


def _included(name: str) -> _Draw:
    """It is looked for when first drawn, since a template may include itself."""
    find = cache(lambda engine: engine.get_template(name))
    return lambda context: find(cast(Template, context.template).engine).render(context)
