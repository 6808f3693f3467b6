"""What a sheet's credits need before its rows are loaded, and what is left for when they all are."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice

from django.contrib.postgres.fields import ArrayField
from django.db.models import Func, Q, TextField, Value
from django.utils.translation import gettext as _

from archivo.choices import ENTITY_LINKS
from carnaval.core.expressions import AnyOf, Words
from carnaval.core.models import Record
from carnaval.core.rules import change
from carnaval.core.text import fold
from entidades.choices import Categoria
from entidades.credits import Sort, read_credits
from entidades.credits.forms import Outline, outline
from entidades.models import Empresa, Entidad, Persona
from entidades.models.entities import FULL_NAME
from intercambio.importing.draft import Draft
from intercambio.importing.draft.edits import Turn
from intercambio.importing.draft.roll import Mention, Roll
from intercambio.importing.kinds.names import mistakes, people
from intercambio.importing.kinds.names.crediting import doubt_at, may_be_the_same
from intercambio.importing.kinds.row import Row
from intercambio.sheets.errors import InputError

# Those that list names. A member or a donor may be hidden, so their nickname is not taken to other rows.
_LISTS = ("autor_letra", "autor_musica", "director", "autor", "coautores", "personas", "creditos", *ENTITY_LINKS)
_MAX_ALIKE = 200
_MAX_SUGGESTED = 3


def preview(draft: Draft, rows: Iterable[Row]) -> None:
    """Notes the nicknames and life dates that these rows give, so that their order does not matter."""
    for row in rows:
        values = row.values
        if values.get("publicado") is False or row.origin or row.is_of_older_export:
            continue
        for column in values.keys() & _LISTS:
            if column == "director" and values.get("categoria", Categoria.ADULTOS) != Categoria.ADULTOS:
                continue
            for item in (each for each in values[column] if isinstance(each, str)):
                for credit in read_credits(item.partition(": ")[2] if column == "creditos" else item):
                    if credit.sort is Sort.PERSON and (credit.nickname or credit.dates):
                        people.note(draft.roll, credit)


def settle(draft: Draft) -> list[InputError]:
    """Once a sheet is loaded, when it is known which of its records the public sees. It gives the sheet's doubts."""
    roll, draft.roll = draft.roll, Roll()
    warnings = list(roll.doubts.values())
    if roll.gains or roll.bodies or roll.mistaken:
        draft.forget()
        draft.edits.turn = Turn()
        with change():
            shown = _shown([*roll.bodies.values(), *(each for gains in roll.gains.values() for each, _v in gains)])
            warnings += _add_gains(draft, roll, shown)
            # A person whom only hidden records name is hidden by the database, but not a company.
            hidden = [pk for pk, mention in roll.bodies.items() if mention not in shown and mention.column != "cedente"]
            for body in draft.read(Empresa.objects.filter(AnyOf("pk", hidden))) if hidden else ():
                draft.follow(body, {"reservada": True})
            draft.flush()
            mistakes.delete_unused(draft, roll.mistaken)
    warnings += _near_misses(roll) if roll.people else ()
    return sorted(warnings, key=lambda each: each.row or 0)


def _shown(mentions: list[Mention]) -> set[Mention]:
    by_model: dict[type[Record], list[tuple[int, Mention]]] = defaultdict(list)
    for mention in mentions:
        if not mention.is_private and (record := mention.record()):
            by_model[type(record)].append((record.pk, mention))
    shown = set()
    for model, named in by_model.items():
        public = set(model.objects.public().filter(AnyOf("pk", [pk for pk, _m in named])).values_list("pk", flat=True))
        shown |= {mention for pk, mention in named if pk in public}
    return shown


def _add_gains(draft: Draft, roll: Roll, shown: set[Mention]) -> Iterator[InputError]:
    """Only a public record adds to what the public is told of someone."""
    if not roll.gains:
        return
    ids = AnyOf("pk", list(roll.gains))
    public = set(Entidad.objects.public().filter(ids).values_list("pk", flat=True))
    gainers = draft.read(Persona.objects.filter(ids))
    draft.look_ahead(gainers, lambda person: draft.past.steps(person, "alias"))
    for person in gainers:
        given = [(mention, values) for mention, values in roll.gains[person.pk] if mention.record()]
        values = {
            name: text
            for mention, each in reversed(given)
            for name, text in each.items()
            if mention in shown or person.pk not in public
        }
        # What an archivist has taken away or corrected is not put back.
        if any(step.is_by_hand for name in values for step in draft.past.steps(person, name)):
            values = {}
        draft.follow(person, values)
        for mention, each in given[:1] if not values else ():
            detail = _("A «%(name)s» no se le añade «%(text)s»: la fila no es pública, o su ficha se ha corregido.")
            yield doubt_at(mention, detail % {"name": person, "text": " ".join(each.values())})


def _near_misses(roll: Roll) -> Iterator[InputError]:
    """«J.M. Gil» and «Juan Gil» may be «Juan Manuel Gil Sol». One query for the whole sheet."""
    new = {pk: found for pk, (_mention, name) in roll.people.items() if (found := outline(name))}
    words = Func(Words(FULL_NAME), Value(" "), function="string_to_array", output_field=ArrayField(TextField()))
    rows = Persona.objects.alias(words=words).filter(words__overlap=sorted({each.surnames[0] for each in new.values()}))
    # Someone who is hidden is not named to explain another's row.
    rows = rows.filter(Q(menor=False, reservada=False) | Q(publicada=True) | Q(AnyOf("pk", list(new))))
    alike: dict[tuple[str, str], list[tuple[int, str, Outline]]] = defaultdict(list)
    stored = set()
    for pk, *parts in rows.order_by("pk").values_list("pk", "nombre", "apellido1", "apellido2") if new else ():
        stored.add(pk)
        if found := outline(name := " ".join(filter(None, parts))):
            alike[_heading(found)].append((pk, name, found))
    for pk, own in new.items():
        mention, name = roll.people[pk]
        earlier = islice((each for each in alike[_heading(own)] if each[0] < pk), _MAX_ALIKE)
        near = [other for _pk, other, its in earlier if own.may_be(its) and fold(other) != fold(name)]
        if near and pk in stored:
            yield doubt_at(mention, may_be_the_same(name, near[:_MAX_SUGGESTED]))


def _heading(name: Outline) -> tuple[str, str]:
    return name.given[0][0], name.surnames[0]
