"""Finds, or creates, those whom a cell credits."""

from collections.abc import Collection, Container, Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from functools import cached_property
from typing import cast

from django.utils.translation import gettext as _

from carnaval.core.text import fold
from entidades.choices import ANONIMO, DESCONOCIDO, UNKNOWN, TipoEmpresa
from entidades.credits import Credit, Doubt, Sort, apart_by_lines, is_ditto, read_credits, vocabulary
from entidades.credits.forms import is_only_given, spacings
from entidades.credits.single import plain_words
from entidades.models import Agrupacion, AgrupacionAnio, Empresa, Entidad, Persona
from intercambio.importing.draft import Draft
from intercambio.importing.draft.roll import Mention
from intercambio.importing.kinds import references
from intercambio.importing.kinds.again import as_new
from intercambio.importing.kinds.names import known, people
from intercambio.importing.kinds.names.mistakes import is_mistake
from intercambio.importing.kinds.naming import OWN_GROUP
from intercambio.importing.kinds.row import Row
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError

DOUBTFUL = "credito-dudoso"

_ANYONE = (Persona, Empresa, Agrupacion)
_BODIES = {
    Sort.COMPANY: TipoEmpresa.EMPRESA,
    Sort.INSTITUTION: TipoEmpresa.INSTITUCION,
    Sort.FAMILY: TipoEmpresa.FAMILIA,
}
_RESERVED = {Sort.UNKNOWN: DESCONOCIDO, Sort.OTHERS: DESCONOCIDO, Sort.ANONYMOUS: ANONIMO}
_ROLES = {"autor_letra": vocabulary.LYRICS, "autor_musica": vocabulary.MUSIC, "director": vocabulary.DIRECTION}
# Beside the author of the lyrics, «El mismo» in these is that author.
_AFTER_LYRICIST = ("autor_musica", "director")
_LYRICISTS = ("autor_letra", "autor")
# The rows that may add to one person, in case the first are hidden or refused.
_MAX_GAINS = 50
# The new people of a sheet who are compared with others.
_MAX_COMPARED = 2000


def items(cell: str) -> list[str]:
    """A column's reader. Any other mark may be part of a known name, so it is left for when the row loads."""
    found = cells.split(cell)
    if "\n" not in cell or "\\;" in cell:
        return found
    return [line for item in cell.split(";") for line in apart_by_lines(item)]


def authors(
    draft: Draft,
    names: list[str],
    column: str,
    group: AgrupacionAnio | None,
    present: Collection[int] = (),
    row: Row | None = None,
) -> list[Entidad]:
    """At least one. `present` are the ids credited so far: among namesakes, it is one of those."""
    return Cell(draft, row, column, present, group).entities(names)


def any_entity(draft: Draft, name: str, column: str, present: Container[int] = (), row: Row | None = None) -> Entidad:
    """A person, a company or a group."""
    return Cell(draft, row, column, present).only_one(name)


def author_named(draft: Draft, name: str) -> int | None:
    """Its first author's id, without creating it: 0 if no one is so called, and None if it does not say who."""
    if fold(name) in (fold(OWN_GROUP), *known.RESERVED) or known.WITH_ID.fullmatch(name):
        return None
    found, credits = known.known_as(draft, name, _ANYONE), read_credits(name)
    if found and _is_no_one_person(credits) and is_mistake(draft, found[0], name):
        # The piece may have that author still, or its real ones.
        return None
    if not found:
        credit = credits[0]
        if not credit.name or known.WITH_ID.fullmatch(credit.text):
            return None
        found = known.known_as(draft, credit.text, _ANYONE) or known.known_as(draft, credit.name, _ANYONE)
        if not found and (credit.nickname or people.completed(draft.roll, credit) != credit):
            return None
        found = found or list(people.unmarked_nickname(draft, credit.name))
    return None if len(found) > 1 else found[0].pk if found else 0


def _is_no_one_person(credits: Sequence[Credit]) -> bool:
    return len(credits) > 1 or not credits[0].name or credits[0].doubt is Doubt.GROUP_OF


def refuse_ditto(draft: Draft, name: str, column: str) -> None:
    """Where a row is of one person, «Ídem» leaves it of no one."""
    if is_ditto(name) and not known.known_as(draft, name, (Persona,)):
        raise InputError("invalid", _("«%s» no dice quién es. Escriba su nombre.") % name, column=column)


@dataclass
class Cell:
    """One cell of names, in a row that is being loaded."""

    draft: Draft
    row: Row | None
    column: str
    # The ids that it credits so far.
    present: Container[int] = ()
    # What «La agrupación» is.
    group: AgrupacionAnio | None = None
    models: tuple[type[Persona | Empresa | Agrupacion], ...] = _ANYONE
    # The public will not see that it names them, even if it sees the row's record.
    is_private: bool = False
    # Of those that it credits so far, the people whom an earlier import made of the very text that now names others.
    mistaken: list[Entidad] = field(default_factory=list)

    def entities(self, names: Iterable[str]) -> list[Entidad]:
        if row := self.row if self.column in _LYRICISTS else None:
            # Those of the pretence must not outlive a fault.
            row.lyricists = ()
        found = list({each.pk: each for name in names for each in self._item(name)}.values())
        if row:
            row.lyricists = found
        return found

    def persons(self, names: Iterable[str]) -> list[Persona]:
        self.models = (Persona,)
        return cast("list[Persona]", self.entities(names))

    def only_one(self, name: str) -> Entidad:
        """For a cell that has room for no more."""
        if self._is_literal(name):
            return self._literal(name)
        credits = read_credits(name)
        if found := self._called(name):
            return self._sole(found, name)
        if is_ditto(name):
            if Agrupacion not in self.models:
                refuse_ditto(self.draft, name, self.column)
            return self._unsaid(credits[0])
        if len(credits) == 1 and (entity := self._credited(credits[0], name)):
            return entity
        self._doubt(_("«%s» no parece una sola persona, y aquí solo cabe una: se carga tal cual. Revíselo.") % name)
        return self._create(Credit(name, name, doubt=Doubt.SEVERAL))

    def as_one_person(self, name: str) -> Credit:
        """For someone whom other cells identify."""
        if self._is_literal(name):
            return Credit(name, name)
        refuse_ditto(self.draft, name, self.column)
        return people.as_one_person(self.draft, name)

    def mending(self) -> AbstractContextManager[None]:
        """Around what replaces a mistake: that is new, though the cell is not."""
        return as_new(self.draft) if self.mistaken else nullcontext()

    def _item(self, name: str) -> list[Entidad]:
        if self._is_literal(name):
            return [self._literal(name)]
        credits, found = read_credits(name), self._called(name)
        if found and not (len(found) == 1 and _is_no_one_person(credits) and self._supersedes(found[0], name)):
            return [self._sole(found, name)]
        if len(credits) > 1 and any(each.name for each in credits):
            # Beside a name, «y otros» and «N/A» add no one.
            for each in credits:
                if each.sort is Sort.OTHERS:
                    self._doubt(_("«%s» no nombra a todos: solo se carga a los que nombra.") % name)
            credits = tuple(each for each in credits if each.sort not in (Sort.OTHERS, Sort.UNKNOWN))
        with self.mending():
            is_alone = not any(each.name for each in credits)
            meant = (
                self._same(each, is_alone=is_alone) if each.sort is Sort.SAME else [self._piece(each, name)]
                for each in credits
            )
            return [entity for each in meant for entity in each if entity]

    def _same(self, credit: Credit, *, is_alone: bool) -> Sequence[Entidad]:
        """Elsewhere it may be the cell above or the one beside, so it is no one."""
        if found := self._lyricists():
            self._doubt(_("«%s» se toma por quien firma la letra en su misma fila.") % credit.text)
            return found
        if is_alone and Agrupacion in self.models:
            return [self._unsaid(credit)]
        self._doubt(_("«%s» no dice quién es, y no se carga. Escriba su nombre.") % credit.text)
        return []

    def _unsaid(self, credit: Credit) -> Entidad:
        self._doubt(_("«%s» no dice quién es: se carga como «Desconocido». Escriba su nombre.") % credit.text)
        return known.reserved(self.draft, DESCONOCIDO)

    def _lyricists(self) -> list[Entidad]:
        """Those of them who can be in this column."""
        row = self.row
        if not (row and self.column in _AFTER_LYRICIST):
            return []
        # An edit to an exported row loads no other cell.
        unloaded = Cell(self.draft, row, "autor_letra", self.present, self.group)
        found = row.lyricists or unloaded.entities(row.values.get("autor_letra", ()))
        return [each for each in found if isinstance(each, self.models) and each.pk != DESCONOCIDO]

    def _piece(self, credit: Credit, whole: str) -> Entidad | None:
        if credit.text != whole and known.WITH_ID.fullmatch(credit.text):
            return self._literal(credit.text)
        is_a_name = credit.text != whole and credit.name and credit.doubt is not Doubt.GROUP_OF
        if is_a_name and (found := self._called(credit.text)):
            if credit.doubt is Doubt.SHARED_SURNAMES:
                self._tell(credit, whole)
            return self._sole(found, credit.text)
        return self._credited(credit, whole)

    def _is_literal(self, name: str) -> bool:
        return self._was_exported or fold(name) in known.RESERVED or self._is_numbered(name)

    def _is_numbered(self, name: str) -> bool:
        """And not a list whose last name is."""
        if not (found := known.WITH_ID.fullmatch(name)):
            return False
        *others, last = read_credits(name)
        if not others or known.numbered(self.draft, int(found[2]), found[1], self.models):
            return True
        return not known.numbered(self.draft, int(found[2]), last.name, self.models)

    @property
    def _was_exported(self) -> bool:
        return bool(self.row and self.row.was_exported(self.column))

    def _literal(self, name: str) -> Entidad:
        if fold(name) == fold(OWN_GROUP) and self.group and Agrupacion in self.models:
            return self._own_group(self.group)
        return known.entity(self.draft, name, self.column, self.models, self.present)

    def _called(self, name: str) -> list[Entidad]:
        if fold(name) == fold(OWN_GROUP):
            return []
        found = (known.candidates(self.draft, each, self.models, self.present) for each in (name, *spacings(name)))
        return list(next(filter(None, found), ()))

    def _supersedes(self, entity: Entidad, name: str) -> bool:
        if not is_mistake(self.draft, entity, name):
            return False
        if entity.pk in self.present:
            self.mistaken.append(entity)
            self.draft.roll.mistaken.add(entity.pk)
        return True

    def _sole(self, found: list[Entidad], name: str) -> Entidad:
        """Of those who have this very name."""
        roll, first = self.draft.roll, found[0]
        is_credited = len(found) == 1 and first.pk in self.present
        if roll.told_apart.isdisjoint(each.pk for each in found) or is_credited:
            if len(found) == 1:
                return first
            if not (self.row and self.row.is_foreign):
                raise known.ambiguous(self.draft, name, found, self.column)
        elif len(found) == 1 and people.completed(roll, Credit(name, name)) and not _is_any_namesake(first, name):
            return first
        return self._vague(Credit(name, name), found)

    def _vague(self, credit: Credit, found: Sequence[Entidad]) -> Entidad:
        """To choose one of them would be a guess. Whoever has nothing but that name stands for any."""
        bare = [each for each in found if isinstance(each, Persona) and _is_bare(each)]
        if len(bare) > 1:
            raise known.ambiguous(self.draft, credit.text, found, self.column)
        detail = _("«%s» puede ser más de una persona: se carga aparte. Si sabe cuál es, fusiónelas.")
        self._doubt(detail % credit.text)
        if bare and not (credit.nickname or credit.dates):
            return bare[0]
        return self._create(Credit(credit.text, credit.name, credit.nickname, credit.dates, doubt=Doubt.CUT))

    def _credited(self, credit: Credit, whole: str) -> Entidad | None:
        """For a text that is no one's name as it stands."""
        if credit.sort is Sort.OWN_GROUP:
            return self._group_credited(credit)
        if credit.sort in _RESERVED:
            entity: Entidad = known.reserved(self.draft, _RESERVED[credit.sort])
            if credit.doubt:
                self._doubt(_("«%(text)s» se carga como «%(name)s».") % {"text": credit.text, "name": entity})
            return entity
        self._check_role(credit)
        is_plain = not (credit.nickname or credit.dates)
        found = self._called(credit.name) if is_plain and credit.name != credit.text else []
        if credit.doubt and not (found and credit.doubt in (Doubt.CUT, Doubt.SEVERAL)):
            self._tell(credit, whole)
        if found:
            return self._sole(found, credit.name)
        if credit.sort in _BODIES:
            return self._body(credit)
        return self._person(credit)

    def _group_credited(self, credit: Credit) -> Entidad | None:
        if Agrupacion not in self.models:
            self._doubt(_("«%s» no se carga: en esta columna solo caben personas.") % credit.text)
            return None
        if group := self.group or self._group_of_row():
            return self._own_group(group)
        if not (self.row and self.row.is_foreign):
            detail = _("Esta fila no tiene agrupación. Escriba el nombre del autor.")
            raise InputError("does_not_exist", detail, column=self.column)
        self._doubt(_("«%s» se carga como «Desconocido», porque su fila no tiene agrupación.") % credit.text)
        return known.reserved(self.draft, DESCONOCIDO)

    def _group_of_row(self) -> AgrupacionAnio | None:
        return references.group(self.row, self.draft) if self.row and "agrupacion" in self.row.values else None

    def _own_group(self, year: AgrupacionAnio) -> Agrupacion:
        return self.draft.get(Agrupacion, year.agrupacion_id) or Agrupacion(pk=year.agrupacion_id)

    def _body(self, credit: Credit) -> Entidad:
        if Empresa not in self.models:
            self._doubt(_("«%s» no parece una persona, y aquí solo caben personas. Revíselo.") % credit.text)
            return self._create(Credit(credit.text, credit.name, doubt=Doubt.SEVERAL))
        values = {
            "nombre": known.fitted(Empresa, "nombre", credit.name, self.column),
            "tipo_empresa": _BODIES[credit.sort],
        }
        body = self.draft.create(Empresa, {**values, "localidad": UNKNOWN, "provincia": UNKNOWN})
        if not self.draft.is_pretending:
            self.draft.roll.bodies[body.pk] = self._mention
        return body

    def _person(self, own: Credit) -> Entidad:
        draft = self.draft
        credit = people.completed(draft.roll, own)
        if credit is None:
            return self._vague(own, people.People(draft, own, self.present).by_name())
        if not (credit.nickname or credit.dates):
            alike = [each for each in people.unmarked_nickname(draft, credit.name) if self._may_guess(each)]
            if len(alike := [each for each in alike if each.pk in self.present] or alike) != 1:
                return self._vague(credit, ()) if alike else self._create(credit)
            if not alike[0].alias:
                self._doubt(_("«%(text)s» se toma por «%(name)s».") % {"text": credit.text, "name": alike[0]})
            return alike[0]
        likely = people.People(draft, credit, self.present)
        found = [each for each in likely.by_name() if not (self._stands_for_any(each) or self._would_show_child(each))]
        nicknamed = [each for each in likely.by_nickname() if self._may_guess(each) and not self._stands_for_any(each)]
        if len(found) > 1:
            return self._vague(credit, ())
        if found:
            self._add_to(found[0], credit, [each for each in nicknamed if each not in found])
            return found[0]
        if len(nicknamed) == 1 and not likely.namesakes:
            details = {"text": credit.text, "name": nicknamed[0]}
            self._doubt(_("«%(text)s» se toma por «%(name)s», de quien solo constaba el apodo.") % details)
            self._gain(nicknamed[0], {**known.parts_of(credit.name), **self._lacking(nicknamed[0], credit)})
            return nicknamed[0]
        if likely.namesakes and not is_only_given(credit.name):
            detail = _("«%s» se crea aparte: quien ya se llama así tiene otro apodo u otras fechas, o no se sabe.")
            self._doubt(detail % credit.text)
        for other in filter(self._may_guess, likely.sharing_nickname()):
            self._doubt(may_be_the_same(credit.text, [str(other)]))
        return self._create(credit)

    def _would_show_child(self, person: Persona) -> bool:
        """With a nickname or dates, the name may well be an adult namesake's."""
        return person.menor and not (self.is_private or self._may_guess(person))

    def _stands_for_any(self, person: Persona) -> bool:
        """This sheet made them for a name that it gives to two people."""
        is_ours = person.pk in self.draft.roll.people and _is_bare(person)
        return is_ours and people.completed(self.draft.roll, Credit("", person.nombre_completo)) is None

    def _may_guess(self, person: Persona) -> bool:
        """A nickname is too little to show someone who is hidden."""
        draft = self.draft
        return person.pk in draft.roll.people or person.pk in self.present or draft.is_shown(Entidad, person.pk)

    def _lacking(self, person: Persona, credit: Credit) -> dict[str, str]:
        return {name: text for name, text in people.details(credit, self.column).items() if not getattr(person, name)}

    def _add_to(self, person: Persona, credit: Credit, nicknamed: list[Persona]) -> None:
        values = self._lacking(person, credit)
        if nicknamed and values.pop("alias", ""):
            # That alias would make the other's name ambiguous.
            details = {"text": credit.text, "name": nicknamed[0]}
            self._doubt(_("«%(text)s» puede ser también «%(name)s». Si lo es, fusiónelas.") % details)
        if fold(credit.nickname) and fold(person.nombre_completo).endswith(f" {fold(credit.nickname)}"):
            values.pop("alias", "")
        self._gain(person, values)

    def _gain(self, person: Persona, values: dict[str, str]) -> None:
        draft = self.draft
        is_news = values and not (draft.is_pretending or draft.edits.turn.is_repeat)
        if is_news and len(gains := draft.roll.gains[person.pk]) < _MAX_GAINS:
            gains.append((self._mention, values))

    def _create(self, credit: Credit) -> Persona:
        draft = self.draft
        person = draft.create(Persona, people.as_written(credit, self.column))
        if not draft.is_pretending:
            if credit.nickname or credit.dates:
                draft.roll.told_apart.add(person.pk)
            if len(draft.roll.people) < _MAX_COMPARED or credit.doubt or credit.nickname:
                draft.roll.people[person.pk] = (self._mention, person.nombre_completo)
        return person

    @cached_property
    def _mention(self) -> Mention:
        row = self.row or Row(0, {})
        is_private = self.is_private or self.column == "cedente"
        return Mention(row.number, self.column, lambda: None if row.errors else row.record, is_private)

    def _check_role(self, credit: Credit) -> None:
        if credit.role and self.column in _ROLES:
            said = set(plain_words(credit.role))
            if said.isdisjoint(_ROLES[self.column]) and any(said & others for others in _ROLES.values()):
                self._doubt(_("«%s» se carga en esta columna, aunque dice que hizo otra cosa.") % credit.text)

    def _tell(self, credit: Credit, whole: str) -> None:
        if credit.doubt is Doubt.CUT:
            shown = (f"{each.name} ({each.nickname})" if each.nickname else each.name for each in read_credits(whole))
            read = "; ".join(filter(None, shown))
            detail = _("No es seguro dónde acaba cada nombre de «%(text)s». Se lee así: %(read)s. Sepárelos con «;».")
            self._doubt(detail % {"text": whole, "read": read})
            return
        details = {
            Doubt.SHARED_SURNAMES: _("En «%(text)s» se entiende que comparten apellidos: se carga «%(name)s»."),
            Doubt.SEVERAL: _("«%(name)s» parece ser más de una persona, y se carga como una sola entidad."),
            Doubt.GROUP_OF: _("«%(text)s» no es el nombre de una persona: se carga «%(name)s»."),
            Doubt.UNCERTAIN: _("«%(text)s» lo dice con dudas: se carga «%(name)s»."),
            Doubt.REMARK: _("«%(text)s» no parece solo un nombre: se carga «%(name)s»."),
        }
        self._doubt(details[credit.doubt or Doubt.REMARK] % {"text": whole, "name": credit.name})

    def _doubt(self, detail: str) -> None:
        """It was said when the cell first loaded."""
        draft = self.draft
        if not (draft.is_pretending or draft.edits.turn.is_repeat):
            draft.roll.doubts.setdefault(fold(detail), doubt_at(self._mention, detail))


def doubt_at(mention: Mention, detail: str) -> InputError:
    return InputError(DOUBTFUL, detail, column=mention.column, row=mention.number or None)


def may_be_the_same(name: str, others: list[str]) -> str:
    detail = _("«%(name)s» se crea aparte, y se parece a «%(near)s». Si son la misma persona, fusiónelas.")
    return detail % {"name": name, "near": _("» o «").join(others)}


def _is_any_namesake(entity: Entidad, name: str) -> bool:
    """«Javi» need not be Javi «el Ojo»."""
    return is_only_given(name) and isinstance(entity, Persona) and fold(entity.alias) != fold(name)


def _is_bare(person: Persona) -> bool:
    return person.identidad_incompleta and not (person.alias or person.fechas_existencia or person.dni)
