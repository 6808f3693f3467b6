"""docs/python.md is true."""

import inspect
import re
import sys
from contextlib import closing
from functools import reduce
from importlib import import_module

from tests.running.archive import ROOT, Archive

PAGE = (ROOT / "docs/python.md").read_text(encoding="utf-8")


def test_the_example_prints_what_the_page_says(archive, tmp_path):
    script, printed = re.findall(r"```\w+\n(.*?)```", PAGE, re.DOTALL)
    (tmp_path / "ejemplo.py").write_text(script, encoding="utf-8")
    with closing(Archive(archive.home, [sys.executable], cwd=tmp_path)) as python:
        assert python.run("ejemplo.py") == printed
    assert archive.postgres() == []


def test_each_name_is_there_with_its_arguments():
    listed, found, module = {}, {}, None
    for path, names in re.findall(r"^\|(?: `([\w.]+)`)? \| (`.*?`) \|", PAGE, re.MULTILINE):
        module = import_module(path) if path else module
        for name, arguments in re.findall(r"`([\w.]+)(?:\((.*?)\))?`", names):
            listed[name] = re.findall(r"\w+", arguments)
            parameters = inspect.signature(reduce(getattr, name.split("."), module)).parameters
            found[name] = list(parameters)[: len(listed[name])]
    assert found == listed
    assert {"setup", "Refusal", "anonymise", "undo_import"} <= listed.keys()
