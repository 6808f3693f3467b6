"""The ways to read a heading, from the most literal: without its program's prefix, its explanation or its number."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache

from rapidfuzz import process
from rapidfuzz.distance import OSA

from archivo.models.isadg import ELEMENT_NUMBERS
from intercambio.importing.understanding.vocabulary import ANY, known_signatures, phrases, signature, stems

_Words = tuple[str, ...]

_ELEMENTS = {number: name for name, number in ELEMENT_NUMBERS.items()}
_ELEMENT = re.compile(r"(?:isad ?\(?g?\)?\W*)?(3\.[1-7]\.[1-5])(?![0-9])(?!\.[0-9])", re.IGNORECASE)
_NUMBERING = re.compile(r"^[0-9]{1,2}(?:\.[0-9]{1,2})*[.)-]* +")
_EXPLANATION = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|\*[^*]+\*|@[a-z]{2}\b|\^\^\w+|(?:\n|: | - | \u2013 ).*", re.DOTALL)
_MIN_MISSPELT, _MIN_TWICE_MISSPELT = 6, 14
_MIN_SHARING = 3


def element_numbered(heading: str) -> str:
    """The element of ISAD(G) whose number it starts with."""
    found = _ELEMENT.match(heading)
    return _ELEMENTS.get(found[1], "") if found else ""


def is_a_repetition(heading: str, reading: str) -> bool:
    """«Fecha 2», read as «Fecha»."""
    return any(word in {*"23456789"} and word not in reading.split() for word in stems(_NUMBERING.sub("", heading)))


def shared_word(headings: list[str]) -> str:
    """A word that nearly all headings have says what the rows are, as in `collection_title`."""
    counts = Counter(word for heading in headings for word in set(_without_prefixes(stems(heading))[-1]))
    word, count = counts.most_common(1)[0] if counts else ("", 0)
    return word if count >= max(_MIN_SHARING, 0.7 * len(headings)) else ""


@lru_cache(maxsize=4096)
def readings(heading: str, shared: str = "") -> tuple[str, ...]:
    """Signatures. The first that the vocabulary has is what it means, so none follows that one."""
    found: dict[str, None] = {}
    for words in _forms(heading[:200], shared):
        found[signature(words)] = None
        if signature(words) in known_signatures():
            break
    else:
        found.update(dict.fromkeys(_misspelt(list(found))))
        found[f"{ANY} {signature(stems(heading)[-1:])}"] = None
    return tuple(filter(None, found))


def is_known(heading: str) -> bool:
    """As it is written: a cell of data may be one slip away from a heading."""
    return bool(element_numbered(heading)) or any(
        signature(words) in known_signatures() for words in _without_prefixes(stems(_bare(heading[:200])))
    )


def _bare(heading: str) -> str:
    return re.sub(r"\([^()]*\)|\[[^\[\]]*\]", "", _NUMBERING.sub("", heading))


def _forms(heading: str, shared: str) -> Iterator[_Words]:
    text = _NUMBERING.sub("", heading)
    texts = [text]
    explanation = stems(" ".join(_EXPLANATION.findall(text)))
    if explanation and phrases("others").isdisjoint((word,) for word in explanation):
        texts += [_bare(text), _EXPLANATION.sub("", text)]
    # A heading in two languages.
    if len(halves := re.split(r" ?/ ?", texts[-1])) == 2 and all(map(is_known, halves)):
        texts += halves
    forms = [form for each in texts for form in _without_prefixes(stems(each))]
    if shared:
        forms = [tuple(word for word in form if word != shared) or form for form in forms]
    yield from forms
    # «Autor 2».
    yield from (forms := [tuple(word for word in form if not (word.isdigit() and len(word) < 3)) for form in forms])
    yield from (tuple(word for word in form if (word,) not in phrases("subjects")) for form in forms)
    # «Fecha de inicio del proceso».
    head, *tail = re.split(r"(?i)[ _](?:del|de[ _](?:la|los|las)|of[ _]the)[ _]", texts[-1], maxsplit=1)
    if tail and len(stems(head)) > 1 and phrases("others").isdisjoint((word,) for word in stems(tail[0])):
        yield stems(head)
    # CollectiveAccess names a field inside another: `unitdate.date_value`.
    if text.lower().startswith("ca_"):
        yield stems(text.rpartition(".")[2])


def _without_prefixes(words: _Words) -> list[_Words]:
    forms = [words]
    while size := next((n for n in (3, 2, 1) if len(words) > n and words[:n] in phrases("prefixes")), 0):
        forms.append(words := words[size:])
    return forms


def _misspelt(signatures: list[str]) -> list[str]:
    for text in (each for each in signatures if len(each) >= _MIN_MISSPELT):
        slips = 1 + (len(text) >= _MIN_TWICE_MISSPELT)
        near = process.extract(text, _long_signatures(), scorer=OSA.distance, score_cutoff=slips, limit=2)
        # One that is as near to two headings is neither.
        if near and (len(near) == 1 or near[0][1] < near[1][1]) and near[0][0][0] == text[0]:
            return [near[0][0]]
    return []


@lru_cache(maxsize=1)
def _long_signatures() -> list[str]:
    return sorted(each for each in known_signatures() if len(each) >= _MIN_MISSPELT - 1)
