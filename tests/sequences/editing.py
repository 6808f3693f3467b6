"""What an archivist does to one record at a time."""

from tests.sequences import observing
from tests.sequences.model import (
    AUTOMATIC,
    DOCUMENT,
    GONE,
    HIDING,
    IN_BIN,
    LYRIC,
    PERSON,
    ROLE,
    SHOWING,
    WORK,
    YEAR,
)
from tests.sequences.promises import Promises, action, any_of

YEARS = (1998, 1999)


class Editing(Promises):
    def text(self):
        return " ".join(self.word() for _each in range(5))

    def phone(self):
        return f"Tel. de {self.word()}"

    def document_values(self, owner):
        """Two videos may well have one title."""
        title = f"Libreto de {{}}, copia {self.word()}"
        if owner.kind == LYRIC:
            title = self.pick(["Final del Falla", f"Ensayo {self.word()}"])
        return {"titulo": title, "fechas": "2005", "url": f"https://example.org/{self.word().replace('ñ', 'n')}"}

    def as_typed(self, owner, values):
        kind = {"tipo_documento": "video" if owner.kind == LYRIC else "texto", "tipo_soporte": "electronico"}
        return {**values, **kind, "titulo": values["titulo"].format(self.model.year_of(owner)["nombre"])}

    def edit(self, key, values, *, publishes=False):
        with self.step(publishes=publishes):
            self.model[key].update(values)
            sent = {name: "" if (name, value) == ("titulo", AUTOMATIC) else value for name, value in values.items()}
            if "coautores" in sent:
                sent["coautores"] = sorted(each.pk for each in sent["coautores"])
            self.archivist.send("patch", key, **sent)

    @action(lambda self: self.model.having(PERSON) and self.model.having(WORK))
    def add_a_lyric(self, work):
        values = {"obra": work, "genero_letra": "cuple", "transcripcion": self.text()}
        values["autor"] = self.pick(self.model.having(PERSON))
        with self.step():
            self.archivist.send("post", LYRIC, **values)
            key = self.new_key(LYRIC, stored := observing.stored())
            self.model.add_lyric(key, stored[key]["documento"], **values)

    @action(any_of(LYRIC, WORK), 2)
    def add_a_document(self, owner):
        values = {**self.document_values(owner), **self.pick([{}, {}, {"publicado": False}])}
        with self.step():
            self.archivist.send("post", f"{owner}/documentos", **self.as_typed(owner, values))
            self.model.add_document(owner, lambda: self.new_key(DOCUMENT, observing.stored()), **values)

    @action(any_of(YEAR), 2)
    def rename_a_group(self, key):
        former = {each[year]["nombre"] for each in self.copies for year in each.having(YEAR)}
        longer = self.model[key]["nombre"].removesuffix(" de Cai") + " de Cai"
        name = self.pick([f"Los {self.word()}", longer, self.pick(sorted(former))])
        self.edit(key, {"nombre": name, **self.pick([{}, {"anio": self.pick(YEARS)}])})

    def _named(self):
        return [*self.model.having(LYRIC, PERSON), *filter(self.model.is_a_video, self.model.having(DOCUMENT))]

    @action(_named, 2)
    def rename(self, key):
        name = self.pick([self.word(), self.word(), AUTOMATIC]) if key.kind == LYRIC else self.word()
        self.edit(key, {"nombre" if key.kind == PERSON else "titulo": name})

    @action(any_of(LYRIC, PERSON), 2)
    def correct(self, key):
        choices = [{"profesion": self.word()}, {"telefono": self.phone()}]
        if key.kind == LYRIC:
            author, other = (self.pick(self.model.having(PERSON)) for _each in range(2))
            credits = {"autor": author, "coautores": frozenset({other} - {author})}
            choices = [credits, {"transcripcion": self.text()}, {"fechas": "febrero de 1997"}]
        self.edit(key, self.pick(choices))

    def _set_to(self, values):
        fields = ((key, name) for key in self.model.having(YEAR, LYRIC, DOCUMENT) for name in values)
        return [(key, name) for key, name in fields if self.model[key].get(name, "") == values[name]]

    @action(lambda self: self._set_to(SHOWING), 3)
    def restrict(self, choice):
        key, name = choice
        self.edit(key, {name: HIDING[name]})

    @action(lambda self: self._set_to(HIDING))
    def publish(self, choice):
        """Moving a unit, or changing a category, must say what it shows."""
        key, name = choice
        self.edit(key, {name: SHOWING[name]}, publishes=name in ("publicado", "transcripcion_acceso"))

    def _roles(self):
        """Not those that a merge has made one, of which the absorbed one would come back."""
        model = self.model
        roles = [role for year in model.having(YEAR) for role in model.having(ROLE, year=year)]
        return [
            role
            for role in roles
            if len(model.having(ROLE, year=model[role]["year"], person=model[role]["person"])) == 1
        ]

    @action(_roles)
    def remove_a_member(self, role):
        fields = self.model[role]
        with self.step():
            fields.update(state=IN_BIN, noted_in=fields["year"].pk)
            self.archivist.remove_member(fields["year"], fields["person"])

    def _deletable(self):
        """And the lyrics that a document keeps from it."""
        model = self.model
        unused = (key for key in model.having(WORK, YEAR, PERSON) if not model.users_of(key))
        return [*reversed(model.having(LYRIC)), *unused, *(key for key in model.having(DOCUMENT) if model[key]["url"])]

    @action(_deletable, 4)
    def delete(self, key):
        model = self.model
        with self.step(may_be_refused=bool(model.users_of(key)) and key.kind == LYRIC):
            if key.kind == DOCUMENT and model.is_principal(key):
                model[key].update(url="", titulo=AUTOMATIC, fechas=AUTOMATIC)
                self.archivist.send("post", f"{key}/vaciar")
                return
            self.archivist.send("delete", key)
            for each in filter(None, (key, model[key].get("documento"))):
                model[each]["state"] = IN_BIN

    def _with_a_phone(self):
        people = [*self.model.having(PERSON), *self.model.having(PERSON, state=IN_BIN)]
        return [key for key in people if self.model[key]["telefono"]]

    @action(_with_a_phone)
    def erase(self, key):
        model, owners = self.model, {}
        same = [each for each in model if model.present(each) == key]
        # A number is of whoever had it first: a merge may have copied it to someone else.
        for copy in reversed(self.copies):
            owners.update({copy[each]["telefono"]: each for each in copy.having(PERSON) if copy[each]["telefono"]})
        with self.step():
            self.archivist.send("post", f"{key}/borrar-datos-privados")
            self.forgotten.update(same)
            self.erased.update(phone for phone, owner in owners.items() if owner in same)
            for each, fields in (item for copy in (model, *self.copies) for item in copy.items()):
                if each in same or fields.get("telefono") in self.erased:
                    fields["telefono"] = ""
            if not model.is_stored(key):
                model[key]["state"] = GONE
