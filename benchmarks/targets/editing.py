"""An archivist's waits: the admin's lists and forms, and one save."""

import json
import time
from functools import partial
from html.parser import HTMLParser
from urllib.parse import urlencode

from benchmarks.pages import ADMIN
from benchmarks.serving import Results, Server, in_turns, row
from benchmarks.targets.contenders import Contenders, faster

_TARGET = 1.5
# Neither a list nor a form.
_OTHERS = ("/admin/", "/admin/taller/arbol/")


class Form(HTMLParser):
    """What a browser would send of a record's form."""

    def __init__(self, page: str) -> None:
        super().__init__()
        self.values: list[tuple[str, str]] = []
        self._is_inside, self._list, self._area = False, "", ""
        self.feed(page)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        own = {name: value or "" for name, value in attrs}
        name = own.get("name", "") if self._is_inside and "disabled" not in own else ""
        if tag == "form":
            self._is_inside = own.get("id", "").endswith("_form")
        elif tag == "select":
            self._list = name
        elif tag == "option" and self._list and "selected" in own:
            self.values.append((self._list, own["value"]))
        elif tag == "textarea":
            self._area = name
        elif tag == "input" and name and own["type"] not in ("submit", "file"):
            is_box = own["type"] in ("checkbox", "radio")
            if not is_box or "checked" in own:
                self.values.append((name, own.get("value", "on" * is_box)))

    def handle_data(self, data: str) -> None:
        if self._area:
            self.values.append((self._area, data.removeprefix("\n")))

    def handle_endtag(self, tag: str) -> None:
        self._area = ""
        self._is_inside &= tag != "form"


def pages(contenders: Contenders) -> Results:
    servers, results = [contenders.released, contenders.cached], []
    row("Milliseconds", ["released", "today"])
    for path in (each.format(**contenders.ids) for each in ADMIN if each not in _OTHERS):
        results += faster(_TARGET, path, in_turns([partial(server.seconds, path) for server in servers]))
    return results


def saves(contenders: Contenders) -> Results:
    servers, item, results = [contenders.released, contenders.cached], contenders.ids["item"], []
    row("Milliseconds", ["released", "today"])
    for label, save, path, field in (
        ("Saving a document's form", _by_form, f"/admin/archivo/documento/{item}/change/", "titulo"),
        ("Saving a lyric's form", _by_form, "/admin/obras/letra/8/change/", "transcripcion"),
        ("Saving a document by the API", _by_api, f"/api/v1/documentos/{item}/", "titulo"),
        ("Saving a lyric by the API", _by_api, "/api/v1/letras/8/", "transcripcion"),
    ):
        results += faster(_TARGET, label, in_turns([partial(save, server, path, field) for server in servers], 9))
    return results


def _by_form(server: Server, path: str, field: str) -> float:
    text, shown = _new_text(), Form(server.ask(path)[2].decode()).values
    values = [(name, text if name == field else value) for name, value in shown]
    seconds, status, _body = server.send("POST", path, urlencode(values))
    assert status == 302 and (field, text) in Form(server.ask(path)[2].decode()).values, (path, status)
    return seconds


def _by_api(server: Server, path: str, field: str) -> float:
    seconds, status, body = server.ask(path, {field: (text := _new_text())})
    assert status == 200 and json.loads(body)[field] == text, (path, status)
    return seconds


def _new_text() -> str:
    return f"Copla del levante {time.time_ns()}"
