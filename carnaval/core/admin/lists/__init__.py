"""The admin's lists: Spanish order, search without accents, and the same queries at any length."""

from carnaval.core.admin.lists.page import Action, Exporter, ExtraFilter, FullText, Hints, ListAdmin, ListTool

__all__ = ["Action", "Exporter", "ExtraFilter", "FullText", "Hints", "ListAdmin", "ListTool"]
