"""Invented archives of any size. One seed always gives the same files."""

import csv
from collections.abc import Iterator
from pathlib import Path
from random import Random

from benchmarks.verses import Language

LYRICS_PER_GROUP = 12
_NAMES = [
    "Ángel",
    "Íñigo",
    "Remedios",
    "Ofelia",
    "Manuel",
    "Casilda",
    "José",
    "Begoña",
    "Antonio",
    "Inés",
    "Joaquín",
    "Rocío",
]
_SYLLABLES = [
    "ca",
    "le",
    "ta",
    "ñi",
    "ma",
    "re",
    "mo",
    "ja",
    "rra",
    "vi",
    "ña",
    "sa",
    "li",
    "ne",
    "ro",
    "pe",
    "có",
    "lla",
    "bo",
    "ti",
]
_WORDS = [
    "mar",
    "viento",
    "copla",
    "calle",
    "niña",
    "corazón",
    "barrio",
    "luna",
    "puerto",
    "sal",
    "levante",
    "plaza",
    "tierra",
    "madre",
    "febrero",
    "teatro",
    "que",
    "de",
    "la",
    "el",
    "mi",
    "tu",
    "por",
    "en",
    "con",
    "y",
    "no",
    "se",
    "canta",
    "llora",
    "vuelve",
    "sueña",
    "quiere",
    "bahía",
    "orilla",
    "esquina",
    "guitarra",
]
_THEMES = ["Piropo", "Política", "Paro", "Emigración", "Mar", "Fútbol", "Amor", "Carnaval", "Religión", "Infancia"]
_REPERTOIRE = ["Presentación", *["Pasodoble"] * 4, *["Cuplé"] * 4, "Estribillo", "Cuarteta", "Popurrí"]


def _word(random: Random) -> str:
    return "".join(random.choices(_SYLLABLES, k=random.randint(3, 4))).capitalize()


def groups(count: int, seed: int) -> list[tuple[str, int]]:
    random = Random(seed)
    names: dict[str, int] = {}
    while len(names) < count:
        names[f"Los {_word(random).lower()}s de {_word(random)}"] = random.randint(1900, 2025)
    return list(names.items())


def _verses(random: Random) -> str:
    return "\n".join(" ".join(random.choices(_WORDS, k=6)) for _ in range(random.randint(8, 24)))


def lyrics(count: int, seed: int, language: Language | None = None) -> Iterator[dict[str, object]]:
    """Each group's repertoire in turn. A few authors write most of it, and one lyric in five has no title."""
    random = Random(seed)
    authors = [f"{_word(random)} {_word(random)}, {random.choice(_NAMES)}" for _ in range(max(count // 40, 2))]
    named = groups(-(-count // LYRICS_PER_GROUP), seed)
    for number in range(count):
        name, year = named[number // LYRICS_PER_GROUP]
        credited = {authors[int(len(authors) * random.random() ** 2)]: None for _ in range(random.choice([1, 1, 1, 2]))}
        start = language.say(random, 3) if language else random.choices(_WORDS, k=3)
        title = f"{' '.join(start).capitalize()} ({_word(random)})"
        yield {
            "agrupacion": name,
            "anio": year,
            "genero_letra": _REPERTOIRE[number % LYRICS_PER_GROUP],
            "titulo": title if random.random() > 0.2 else "",
            "autor": "; ".join(credited),
            "temas": "; ".join(random.sample(_THEMES, random.randint(0, 2))),
            "transcripcion": language.lyric(random) if language else _verses(random),
        }


def write(folder: Path, count: int, seed: int = 1, language: Language | None = None) -> tuple[Path, Path]:
    """The sheet of groups, and the sheet of `count` lyrics."""
    random = Random(seed)
    years = (
        {"nombre": name, "anio": year, "modalidad": random.choice(["Coro", "Comparsa"]), "categoria": "Adultos"}
        for name, year in groups(-(-count // LYRICS_PER_GROUP), seed)
    )
    paths = folder / "agrupaciones.csv", folder / "letras.csv"
    for path, rows in zip(paths, (years, lyrics(count, seed, language)), strict=True):
        with path.open("w", encoding="utf-8", newline="") as file:
            first = next(rows)
            writer = csv.DictWriter(file, list(first))
            writer.writeheader()
            writer.writerow(first)
            writer.writerows(rows)
    return paths
