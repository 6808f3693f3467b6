"""What the archivist expects the catalogue to say. It imports nothing of the catalogue's, and never reads it."""

from typing import NamedTuple

# Each is also its route in the API.
KINDS = ("agrupaciones-anio", "personas", "obras", "letras", "documentos")
YEAR, PERSON, WORK, LYRIC, DOCUMENT = KINDS
# The model numbers these itself, and they are compared as each year's members: a merge may make two of them one.
ROLE = "roles"
# A record's "state" is one of these, or the key of the record that it is merged into.
STORED, IN_BIN, GONE = "stored", "in the bin", "gone"
# For a title or dates that nobody has typed.
AUTOMATIC = None
OPEN, RESTRICTED, ADULTS, CHILDREN = "publico", "restringido", "adultos", "infantil"
GENRES = {"cuple": "Cuplé", "pasodoble": "Pasodoble", "presentacion": "Presentación"}
SURNAMES = " Boya Noray"
# The id of an unpublished fonds, the only one that there is.
HIDDEN_FONDS = 1001
# The value of each field that hides something, and the one that does not.
HIDING = {"publicado": False, "padre": HIDDEN_FONDS, "transcripcion_acceso": RESTRICTED, "categoria": CHILDREN}
SHOWING = {"publicado": True, "padre": None, "transcripcion_acceso": OPEN, "categoria": ADULTS}
# Why a person is hidden. They outlast their cause.
MARKS = ("menor", "reservada")


class Key(NamedTuple):
    kind: str
    pk: int

    def __repr__(self):
        return f"{self.kind}/{self.pk}"


def keys_in(value):
    return set(value) if isinstance(value, frozenset) else {value} if isinstance(value, Key) else set()


def translated(value, new_key):
    if isinstance(value, frozenset):
        return frozenset(map(new_key, value))
    return new_key(value) if isinstance(value, Key) else value


class Model(dict):
    """The fields of each record, by its key. Those in the bin are kept up to date, as if they had stayed."""

    def copy(self):
        return Model({key: dict(fields) for key, fields in self.items()})

    def having(self, *kinds, state=STORED, **values):
        wanted = {"state": state, **values}.items()
        return sorted(key for key, fields in self.items() if key.kind in kinds and wanted <= fields.items())

    def is_stored(self, key):
        return key in self and self[key]["state"] == STORED

    def present(self, key):
        while key in self and isinstance(self[key]["state"], Key):
            key = self[key]["state"]
        return key

    def references(self, key):
        if key.kind == ROLE and not self.is_stored(self[key]["year"]):
            return set()
        return {each for name, value in self[key].items() if name != "state" for each in keys_in(value)}

    def users_of(self, key):
        own = self[key].get("documento")
        found = (each for each in self if self.is_stored(each) and key in self.references(each))
        # Its placeholder goes with it, and so do a year's roles.
        found = (each for each in found if (key.kind, each.kind) != (YEAR, ROLE))
        return [each for each in found if each != own or self[own]["url"]]

    def members(self, year):
        return frozenset(self[role]["person"] for role in self.having(ROLE, year=year))

    def year_of(self, key):
        while key.kind != YEAR:
            key = self[key][{WORK: "agrupacion_anio", LYRIC: "obra", DOCUMENT: "of"}[key.kind]]
        return self[key]

    def is_principal(self, document):
        return self[self[document]["of"]]["documento"] == document

    def named(self, kind, name):
        return next(iter(self.having(kind, nombre=name.removesuffix(SURNAMES))), None)

    def is_a_video(self, key):
        return key.kind == DOCUMENT and bool(self[key]["url"]) and self[key]["of"].kind == LYRIC

    def credits(self, lyric):
        return {self[lyric]["autor"], *self[lyric]["coautores"]}

    def add(self, key, **fields):
        self[key] = {"state": STORED, **fields}
        return key

    def add_role(self, year, person):
        if person not in self.members(year):
            self.add(Key(ROLE, len(self)), year=year, person=person, noted_in=year.pk)

    def add_described(self, key, placeholder, **fields):
        self.add(placeholder, of=key, titulo=AUTOMATIC, fechas=AUTOMATIC, url="", publicado=True, padre=None)
        return self.add(key, **{"titulo": AUTOMATIC, "fechas": AUTOMATIC, "documento": placeholder, **fields})

    def add_lyric(self, key, placeholder, **fields):
        return self.add_described(key, placeholder, transcripcion_acceso=OPEN, coautores=frozenset(), **fields)

    def add_document(self, owner, new_key, *, is_apart=False, **values):
        """The first fills the placeholder, unless that would hide its work or piece."""
        principal = self[owner]["documento"]
        if is_apart or self[principal]["url"] or (self.is_filed_in_public(principal) and "publicado" in values):
            return self.add(new_key(), **{"of": owner, "padre": None, "publicado": self.is_published(owner), **values})
        self[principal].update(values)
        return principal

    def absorb(self, kept, absorbed):
        self[absorbed]["state"] = kept
        for fields in (each for each in self.values() if each["state"] in (STORED, IN_BIN)):
            for name in fields.keys() - {"documento"}:
                fields[name] = translated(fields[name], lambda key: kept if key == absorbed else key)
        self.credit_once()

    def credit_once(self):
        for fields in self.values():
            if "autor" in fields:
                fields["coautores"] -= {fields["autor"]}

    def take_back(self, before, after, *, keeping=()):
        """Of the step between two models, what has not been changed since."""
        for key in after:
            if key not in before:
                self[key]["state"] = GONE
            elif before[key]["state"] != after[key]["state"]:
                self[key]["state"] = before[key]["state"]
        fields = [(each, name) for each in before for name in before[each].keys() - {"state", *keeping}]
        for key, name in fields:
            old, new = (translated(each[key][name], self.present) for each in (before, after))
            now = self[key][name]
            if isinstance(now, frozenset):
                self[key][name] = now - (new - old) | (old - new if new - old <= now else frozenset())
            elif now == new:
                self[key][name] = old
        self.credit_once()

    def recover_needed(self):
        """False if something that is needed is gone for good."""
        while needed := self._dangling():
            for key in needed:
                if self[key]["state"] != IN_BIN:
                    return False
                self[key]["state"] = STORED
        return True

    def _dangling(self):
        used = (each for key in filter(self.is_stored, self) for each in self.references(key))
        return {key for key in used if not self.is_stored(key)}

    def breaks_a_rule(self):
        unique = [
            *(self[key]["nombre"] for key in self.having(YEAR)),
            *(self[key]["agrupacion_anio"] for key in self.having(WORK)),
            *(self[key]["obra"] for key in self.having(LYRIC, genero_letra="presentacion")),
        ]
        return len(unique) > len(set(unique))

    def is_filed_in_public(self, document):
        return self[document]["publicado"] and self[document]["padre"] != HIDDEN_FONDS

    def is_published(self, key):
        fields = self[key]
        if key.kind != DOCUMENT:
            return self.is_published(fields["documento"])
        is_of_a_piece = fields["of"].kind == LYRIC and self.is_principal(key)
        return self.is_filed_in_public(key) and (not is_of_a_piece or self.is_published(self[fields["of"]]["obra"]))

    def well_known(self):
        """Those whom a visitor sees in any case: by an adult role, or by a public credit."""
        members = map(self.members, self.having(YEAR, categoria=ADULTS))
        return set().union(*members, *map(self.credits, filter(self.is_published, self.having(LYRIC))))

    def mark_people(self):
        for year in self.having(YEAR, categoria=CHILDREN):
            for person in self.members(year):
                self[person]["menor"] = True
        for person in set().union(*map(self.credits, self.having(LYRIC))) - self.well_known():
            self[person]["reservada"] = True

    def visibility(self):
        """Whether a visitor sees each record, text and membership. None where the rules leave it open."""
        seen, known = {key: self.is_published(key) for key in self.having(WORK, LYRIC, DOCUMENT)}, self.well_known()
        for lyric in self.having(LYRIC):
            if text := self[lyric]["transcripcion"]:
                seen[text] = seen.get(text) or (seen[lyric] and self[lyric]["transcripcion_acceso"] == OPEN)
        for person in self.having(PERSON):
            seen[person] = person in known or (False if any(self[person][mark] for mark in MARKS) else None)
        for year in self.having(YEAR):
            seen.update({(year, person): self[year]["categoria"] == ADULTS for person in self.members(year)})
        return seen

    def shown(self, key, name, signatura):
        """A field as it reads in the catalogue."""
        value = self[key][name]
        if value is not AUTOMATIC:
            return value
        year = self.year_of(key)
        if name == "fechas":
            return str(year["anio"])
        if key.kind == WORK:
            return year["nombre"]
        return f"{GENRES[self[key]['genero_letra']]} de «{year['nombre']}» (letra {signatura})"
