"""What a sheet does not say, asked all at once, and the values that are given for all of its rows."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from django.http import QueryDict
from django.utils.translation import gettext as _

from carnaval.core.models import Term
from entidades.models import AgrupacionAnio
from eventos.models import Concurso
from intercambio.admin.labels import column_label
from intercambio.admin.telling import in_plain_words
from intercambio.admin.wizard.columns import options_html
from intercambio.admin.wizard.plan import Plan
from intercambio.admin.wizard.values import choice_meant, choices_for
from intercambio.importing import understanding
from intercambio.importing.conversions.contests import COAC
from intercambio.importing.kinds import Kind
from intercambio.sheets.errors import InputError, Problem
from intercambio.sheets.sheet import clean

_PREFIX = "respuesta-"
_ANOTHER = "otro-dato"
_NAMES_OFFERED = 300
# Where the names that a column may cite are.
_CITED: dict[str, type[Concurso | AgrupacionAnio]] = {"concurso": Concurso, "agrupacion": AgrupacionAnio}
# Of the columns that a row cannot do without, those that may well be the same in all.
_SHARED = (
    *("anio", "categoria", "modalidad", "agrupacion", "concurso", "evento", "fase", "sesion_fase", "fecha"),
    *("tipo_obra", "documento", "funcion", "estado"),
)


@dataclass
class Asked:
    kind: Kind
    column: str
    is_required: bool = False
    suggested: str = ""
    # Those that an answer would let load.
    headings: tuple[str, ...] = ()
    # Some rows say it themselves.
    fills_gaps: bool = False
    value: str = ""
    error: str = ""
    # For a select. A box has `offered` instead.
    options: str = ""
    offered: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return _PREFIX + self.column

    @property
    def label(self) -> str:
        return column_label(self.column, self.kind)

    @property
    def is_missing(self) -> bool:
        return self.is_required and not self.value

    @property
    def needs_a_column(self) -> bool:
        """It tells one row from another, so no one answer will do."""
        return self.is_missing and (self.column not in _SHARED or issubclass(self.kind.model, Term))

    def show(self, value: str) -> None:
        column, self.value = self.kind.column_named(self.column), value
        read = column.reader()
        try:
            if value:
                read(value)
        except InputError as error:
            self.error = in_plain_words(error.detail, self.kind)
        if choices := choices_for(column):
            chosen = value and choice_meant(read, value, choices)
            listed = {"": _("Elija"), **dict(choices)}
            self.options = options_html({**listed, chosen: listed.get(chosen, chosen)}.items(), chosen)
        elif model := _CITED.get(self.column):
            names = model.objects.order_by("-anio", "nombre").values_list("nombre", flat=True)[:_NAMES_OFFERED]
            self.offered = list(dict.fromkeys([*[COAC] * (model is Concurso), *names]))


def lacking(plan: Plan) -> dict[str, Asked]:
    """By column. A question stays once it is answered, and an answer may raise another."""
    found: dict[str, Asked] = {}
    for mapping in (plan.mapping, plan.unanswered()):
        for each in understanding.questions(plan.sheet, plan.kind, mapping, plan.title):
            found.setdefault(
                each.column, Asked(plan.kind, each.column, each.is_required, each.suggested, each.headings)
            )
    for name in plan.answers():
        found.setdefault(name, Asked(plan.kind, name))
    for name, asked in found.items():
        asked.fills_gaps = bool(name in plan.recipes and plan.recipes[name].sources)
    return found


def lacking_in_all(plans: list[Plan]) -> dict[str, Asked]:
    """One answer takes the place of a column in every tab. So none may have it, nor be named for a year of its own."""
    first, *others = [lacking(plan) for plan in plans] or [{}]
    return {
        name: asked
        for name, asked in first.items()
        if asked.is_required and all(name in each and each[name].suggested == asked.suggested for each in others)
    }


def added(plan: Plan, data: QueryDict) -> dict[str, Asked]:
    """Those that the user has asked for, and not yet answered."""
    names = [*posted_answers(data, [plan.kind]), data.get(_ANOTHER)]
    own = (column.name for column in plan.kind.columns if column.name in names)
    return {name: Asked(plan.kind, name, fills_gaps=name in plan.recipes) for name in own}


def prompted(plan: Plan, errors: Iterable[Problem]) -> dict[str, Asked]:
    """Those that the sheet lacks and an error asks for, such as the category of a group that is not there yet."""
    details = {error.detail for error in errors}
    own = (column.name for column in plan.kind.columns if column.name in _SHARED and column.name not in plan.recipes)
    return {name: Asked(plan.kind, name) for name in own if any(f"«{name}»" in detail for detail in details)}


def in_order(questions: Iterable[Asked], answers: Mapping[str, str]) -> list[Asked]:
    """Ready to be drawn. None moves when it is answered."""
    found = sorted(questions, key=lambda each: (not each.is_required, _position(each)))
    for asked in found:
        asked.show(answers.get(asked.column, ""))
    return found


def posted_answers(data: QueryDict, kinds: Iterable[Kind]) -> dict[str, str]:
    names = (column.name for kind in kinds for column in kind.columns if _PREFIX + column.name in data)
    return {name: clean(str(data[_PREFIX + name]).replace("\0", "")) for name in names}


def apply_answers(plan: Plan, shown: Mapping[str, str], data: QueryDict) -> None:
    """`shown` is what the page said. A box drops its line breaks, and a select has its own spelling."""
    for name, value in posted_answers(data, [plan.kind]).items():
        column, before = plan.kind.column_named(name), shown.get(name, "")
        spellings = [before.replace("\n", "").strip()]
        if before and (choices := choices_for(column)):
            spellings.append(choice_meant(column.reader(), before, choices))
        if value not in spellings:
            plan.answer(name, value)


def _position(asked: Asked) -> int:
    return [column.name for column in asked.kind.columns].index(asked.column)
