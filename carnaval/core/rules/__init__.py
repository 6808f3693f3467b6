"""How rules are written and enforced. The rules themselves are in each app's `rules` module."""

from carnaval.core.rules.change import change, rehearsal
from carnaval.core.rules.definition import Check, Declared, Guard, Rule, Watch, constraints_of
from carnaval.core.rules.violation import Refusal, Violation

__all__ = [
    "Check",
    "Declared",
    "Guard",
    "Refusal",
    "Rule",
    "Violation",
    "Watch",
    "change",
    "constraints_of",
    "rehearsal",
]
