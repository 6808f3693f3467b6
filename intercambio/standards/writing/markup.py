"""Writes XML as text, a piece at a time. Anything that is not `Xml` already is escaped."""

from collections.abc import Mapping
from xml.sax.saxutils import escape, quoteattr

from intercambio.standards.crosswalk import NOT_IN_XML

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'


class Xml(str):
    pass


def opening(tag: str, attributes: Mapping[str, object]) -> Xml:
    """An attribute with no value is left out."""
    pairs = (f" {name}={quoteattr(NOT_IN_XML.sub(' ', str(value)))}" for name, value in attributes.items() if value)
    return Xml(f"<{tag}{''.join(pairs)}>")


def element(tag: str, /, *content: object, **attributes: object) -> Xml:
    inside = "".join(each if isinstance(each, Xml) else escape(NOT_IN_XML.sub(" ", str(each))) for each in content)
    return Xml(f"{opening(tag, attributes)}{inside}</{tag}>")


def optional(tag: str, /, *content: object, **attributes: object) -> Xml:
    """Nothing, if it would be empty."""
    return element(tag, *content, **attributes) if any(content) else Xml()


def schema(namespace: str, location: str) -> dict[str, str]:
    return {"xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance", "xsi:schemaLocation": f"{namespace} {location}"}
