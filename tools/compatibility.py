"""Where a new OpenAPI 3.0 schema would break a client that was written for the old one."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

Node = dict[str, Any]

_METHODS = ("get", "put", "post", "delete", "options", "head", "patch", "trace")
# Each limit, with the function that picks the stricter of two.
_LIMITS = {
    **dict.fromkeys(("minimum", "minLength", "minItems", "minProperties"), max),
    **dict.fromkeys(("maximum", "maxLength", "maxItems", "maxProperties"), min),
}
# Nothing tells whether another value of these takes all that the old one took.
_CONDITIONS = ("pattern", "multipleOf", "uniqueItems", "exclusiveMinimum", "exclusiveMaximum")


def breaks(old: Node, new: Node) -> list[str]:
    """One line for each place. A client's requests must still be taken, and its answers still be understood."""
    return list(dict.fromkeys(_Comparison(old, new).paths()))


@dataclass(frozen=True)
class _Comparison:
    old: Node
    new: Node
    is_request: bool = False
    # The pairs of schemas being compared further up, since one may contain itself.
    within: frozenset[tuple[int, int]] = frozenset()
    # Records lead to one another by countless paths, so one that is met inside another is compared only once.
    met: set[str] = field(default_factory=set)

    def paths(self) -> Iterator[str]:
        for path, before in self.old["paths"].items():
            if (after := self.new["paths"].get(path)) is None:
                yield f"{path}: path removed"
                continue
            for method in (name for name in _METHODS if name in before):
                place = f"{method.upper()} {path}"
                if method not in after:
                    yield f"{place}: operation removed"
                    continue
                old, new = _operation(self.old, before, method), _operation(self.new, after, method)
                if old.get("operationId") != new.get("operationId"):
                    yield f"{place}: operationId changed from {old.get('operationId')} to {new.get('operationId')}"
                yield from replace(self, is_request=True).request(place, old, new)
                yield from self.responses(place, old["responses"], new["responses"])

    def request(self, place: str, old: Node, new: Node) -> Iterator[str]:
        if {} not in new["security"]:
            for way in (way for way in old["security"] if way not in new["security"]):
                yield f"{place}: {' and '.join(way) or 'anonymous'} access removed"
        for name, before in old["parameters"].items():
            if after := new["parameters"].get(name):
                yield from self.schema(f"{place} {name}", before["schema"], after["schema"])
            else:
                yield f"{place} {name}: parameter removed"
        for name, after in new["parameters"].items():
            if after.get("required") and not old["parameters"].get(name, {}).get("required"):
                yield f"{place} {name}: now required"
        before, after = _resolve(self.old, old.get("requestBody", {})), _resolve(self.new, new.get("requestBody", {}))
        if after.get("required") and not before.get("required"):
            yield f"{place} request: now required"
        yield from self.content(f"{place} request", before, after)

    def responses(self, place: str, old: Node, new: Node) -> Iterator[str]:
        for status in old:
            if status in new:
                before, after = _resolve(self.old, old[status]), _resolve(self.new, new[status])
                for header in (name for name in before.get("headers", {}) if name not in after.get("headers", {})):
                    yield f"{place} {status}: header {header} removed"
                yield from self.content(f"{place} {status}", before, after)
            elif status.startswith(("2", "3")):
                yield f"{place} {status}: status removed"

    def content(self, place: str, old: Node, new: Node) -> Iterator[str]:
        for kind, before in old.get("content", {}).items():
            if (after := new.get("content", {}).get(kind)) is None:
                yield f"{place}: media type {kind} removed"
            else:
                yield from self.schema(f"{place} body", before.get("schema", {}), after.get("schema", {}))

    def schema(self, place: str, old: Node, new: Node) -> Iterator[str]:
        """Each form that may be sent needs a form that takes it, on the side that receives."""
        if (pair := (id(old), id(new))) in self.within:
            return
        inner = replace(self, within=self.within | {pair})
        before, after = _forms(self.old, old), _forms(self.new, new)
        sent, taken = (before, after) if self.is_request else (after, before)
        for form in sent:
            namesakes = [other for other in taken if "name" in form and other.get("name") == form["name"]]
            if namesakes and self.within:
                if form["name"] in self.met:
                    continue
                self.met.add(form["name"])
            attempts = [
                list(inner.form(place, *((form, other) if self.is_request else (other, form))))
                for other in namesakes or taken
                if other.get("type") in (form.get("type"), None)
            ]
            if attempts:
                yield from min(attempts, key=len)
            elif form.get("type") == "null":
                yield f"{place}: {'no longer' if self.is_request else 'now'} nullable"
            else:
                yield f"{place}: type changed from {_types(before)} to {_types(after)}"

    def form(self, place: str, old: Node, new: Node) -> Iterator[str]:
        receiver = new if self.is_request else old
        if "format" in receiver and old.get("format") != new.get("format"):
            yield f"{place}: format changed from {old.get('format')} to {new.get('format')}"
        if self.is_request:
            yield from (f"{place}: {change}" for change in _tightened(old, new))
        fields = new.get("properties", {})
        for name, before in old.get("properties", {}).items():
            if name not in fields:
                yield f"{place}.{name}: field removed"
                continue
            if not self.is_request and name in old.get("required", ()) and name not in new.get("required", ()):
                yield f"{place}.{name}: no longer required"
            yield from self.schema(f"{place}.{name}", before, fields[name])
        if self.is_request:
            added = (name for name in new.get("required", ()) if name not in old.get("required", ()))
            yield from (f"{place}.{name}: now required" for name in added)
        for key, mark in (("items", "[]"), ("additionalProperties", ".*")):
            before, after = old.get(key, {}), new.get(key, {})
            if isinstance(before, dict) and isinstance(after, dict) and (before or after):
                yield from self.schema(place + mark, before, after)


def _tightened(old: Node, new: Node) -> Iterator[str]:
    for key, stricter in _LIMITS.items():
        if key in new and (key not in old or stricter(old[key], new[key]) != old[key]):
            yield f"{key} tightened from {old.get(key)} to {new[key]}"
    for key in _CONDITIONS:
        if new.get(key) and new[key] != old.get(key):
            yield f"{key} changed from {old.get(key)} to {new[key]}"
    if "enum" in new and "enum" not in old:
        yield "now limited to a list of values"
    elif "enum" in new:
        yield from (f"value {value!r} removed" for value in old["enum"] if value not in new["enum"])


def _operation(document: Node, path: Node, method: str) -> Node:
    """With what it inherits, and its parameters by place and name."""
    own = path[method]
    listed = (_resolve(document, each) for each in (*path.get("parameters", ()), *own.get("parameters", ())))
    return {
        **own,
        "parameters": {f"{each['in']} {each['name']}": each for each in listed},
        "security": own.get("security", document.get("security")) or [{}],
    }


def _resolve(document: Node, node: Node) -> Node:
    while "$ref" in node:
        steps, node = node["$ref"].split("/")[1:], document
        for step in steps:
            node = node[step]
    return node


def _forms(document: Node, schema: Node) -> list[Node]:
    """The alternatives that a schema allows, each of one type. How it is named or composed is nothing to a request."""
    reference, schema = schema.get("$ref"), _resolve(document, schema)
    forms = [{**schema, "name": reference} if reference and "properties" in schema else schema]
    groups = [_forms(document, part) for part in schema.get("allOf", ())]
    for key in ("oneOf", "anyOf"):
        if key in schema:
            groups.append([form for part in schema[key] for form in _forms(document, part)])
    for group in groups:
        forms = [_both(form, other) for form in forms for other in group]
    return _join_enums([*forms, {"type": "null"}] if schema.get("nullable") else forms)


def _both(one: Node, other: Node) -> Node:
    return {
        **one,
        **other,
        **{key: stricter(one[key], other[key]) for key, stricter in _LIMITS.items() if key in one and key in other},
        "properties": {**one.get("properties", {}), **other.get("properties", {})},
        "required": [*one.get("required", ()), *other.get("required", ())],
    }


def _join_enums(forms: list[Node]) -> list[Node]:
    """A choice that may be blank or null comes as several enums, some of them with no type."""
    enums = [form for form in forms if "enum" in form]
    values = [value for form in enums for value in form["enum"]]
    joined = [form for form in forms if "enum" not in form]
    if stated := [value for value in values if value is not None]:
        joined.append({**next((form for form in enums if "type" in form), {"type": "string"}), "enum": stated})
    return [*joined, {"type": "null"}] if None in values else joined


def _types(forms: list[Node]) -> str:
    return " or ".join(sorted({form.get("type", "anything") for form in forms}))
