"""Every rule as a row of a Markdown table that leads to its code, signals and tests, and each model's rules.

A link is to a file, and its text is a name to look for there: line numbers would go stale with every edit.
"""

import inspect
import re
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from django.apps import apps
from django.db.models import Model
from django.utils import translation

from carnaval.core.rules.common import DATO_OBLIGATORIO, VALOR_ADMITIDO
from carnaval.core.rules.definition import RULES, Check, Clause, Declared, Guard, Rule, clauses_of

ROOT = Path(__file__).resolve().parents[1]
_TESTS = [ROOT / "tests/carnaval/core/rules" / name for name in ("cases.py", "pairs.py")]


def rule_table() -> str:
    with translation.override("en"):
        rules = _table(
            ["id", "held by", "code", "signal", "tests", "messages"], (_row(RULES[each]) for each in sorted(RULES))
        )
    models = (
        [_anchor(model.__name__) + model.__name__, ", ".join(f"[`{each}`](#{each})" for each in ids)]
        for model, ids in rules_by_model().items()
    )
    generic = f"Any record's fields also obey `{DATO_OBLIGATORIO.id}` and `{VALOR_ADMITIDO.id}`."
    return f"{rules}\n\n## By record\n\n{generic}\n\n{_table(['record', 'rules'], models)}"


def rules_by_model() -> dict[type[Model], list[str]]:
    """But for the two that come from every model's field definitions."""
    found = {
        model: sorted({clause.rule_id for clause in clauses_of(model)} - {DATO_OBLIGATORIO.id, VALOR_ADMITIDO.id})
        for model in sorted(apps.get_models(), key=lambda model: model.__name__)
    }
    return {model: ids for model, ids in found.items() if ids}


def _table(headings: list[str], rows: Iterable[list[str]]) -> str:
    lines = ["| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |" for cells in (headings, *rows)]
    return "\n".join([lines[0], "|" + "---|" * len(headings), *lines[1:]])


def _row(rule: Rule) -> list[str]:
    return [
        f"{_anchor(rule.id)}`{rule.id}`",
        ", ".join(sorted({_means(clause) for clause in rule.clauses})),
        "<br>".join(_code(rule)),
        "<br>".join(sorted(_link(each.__name__, Path(inspect.getfile(each))) for each in rule.keepers)),
        ", ".join(f"[{path.stem}]({_address(path)})" for path in _TESTS if f'"{rule.id}"' in _source(path)),
        "<br>".join(dict.fromkeys(_message(clause) for clause in rule.clauses)),
    ]


def _code(rule: Rule) -> Iterator[str]:
    """Where it is defined, and then where another module adds clauses."""
    holders = sorted({(path, name) for path, name, held in _rules_in_modules() if held is rule})
    for pattern in (r"^{} = Rule\(", r"^{}\.extend\("):
        yield from (_link(name, path) for path, name in holders if re.search(pattern.format(name), _source(path), re.M))


@cache
def _rules_in_modules() -> list[tuple[Path, str, Rule]]:
    packages = {"carnaval", *(config.name for config in apps.get_app_configs())}
    return [
        (Path(inspect.getfile(module)), name, value)
        for path, module in list(sys.modules.items())
        if path.partition(".")[0] in packages
        for name, value in vars(module).items()
        if type(value) is Rule
    ]


@cache
def _source(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _address(path: Path) -> str:
    return f"../{path.resolve().relative_to(ROOT).as_posix()}"


def _link(name: str, path: Path) -> str:
    return f"[`{name}`]({_address(path)})"


def _anchor(name: str) -> str:
    return f'<a id="{name.lower()}"></a>'


def _means(clause: Clause) -> str:
    if isinstance(clause, Declared):
        return "unique" if clause.unique else "check"
    return {Guard: "trigger", Check: "commit"}[type(clause)]


def _message(clause: Clause) -> str:
    """A rule with a clause for each field would repeat one sentence dozens of times."""
    if clause.name != clause.field:
        return str(clause.message)
    label = getattr(clause.model._meta.get_field(clause.name), "verbose_name", "")
    return str(clause.message).replace(f"“{label}”", "“…”")
