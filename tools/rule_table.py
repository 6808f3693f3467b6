"""Every rule as a row of a Markdown table."""

from django.utils import translation

from carnaval.core.rules.definition import RULES, Check, Clause, Declared, Guard, Rule


def rule_table() -> str:
    with translation.override("en"):
        rows = [_row(RULES[name]) for name in sorted(RULES)]
    return "\n".join(["| id | records | held by | messages |", "|---|---|---|---|", *rows])


def _row(rule: Rule) -> str:
    cells = [
        f"`{rule.id}`",
        ", ".join(sorted({clause.model.__name__ for clause in rule.clauses})),
        ", ".join(sorted({_means(clause) for clause in rule.clauses})),
        "<br>".join(dict.fromkeys(_message(clause) for clause in rule.clauses)),
    ]
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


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
