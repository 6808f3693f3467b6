"""Invented lyrics whose words are as unevenly used as a language's: Zipf's law, under real function words."""

from itertools import accumulate
from random import Random

_COMMONEST = (
    "que de la y el en a no mi me se por con los un tu lo te las una es del si más pa yo al como su ya le pero "
    "cuando porque sin hay tiene soy todo está tan día vida mar madre niña corazón tierra quiero año calle viene "
    "siempre nunca noche barrio luna canta puerto viento copla plaza febrero teatro bahía levante orilla guitarra"
)
_ONSETS = "b c c d d f g j l l m m n p p r s s t t v z ch ll br tr pl gr cr"
_VOWELS = "a a a a e e e i i o o o u ia ie ue"
_CODAS = ["", "", "", "", "", "n", "r", "s", "l"]
_ENDINGS = [["o", "os", "a", "as"], ["ado", "ada", "ao", "ados"], ["ón", "ones"], ["ar", "ó", "aba", "an"], ["e", "es"]]
_VOCABULARY = 80_000


class Language:
    def __init__(self, seed: int) -> None:
        random = Random(seed)
        found = dict.fromkeys(_COMMONEST.split())
        own: list[str] = []
        while len(own) < _VOCABULARY:
            syllables = (
                random.choice(_ONSETS.split()) + random.choice(_VOWELS.split()) + random.choice(_CODAS)
                for _ in range(random.choice([1, 2, 2, 3]))
            )
            stem = "".join(syllables) + random.choice([*_ONSETS.split(), "ñ"])
            own += [stem + ending for ending in random.choice(_ENDINGS)]
        random.shuffle(own)
        # The commonest first.
        self.words = list(found | dict.fromkeys(own))
        self._weights = list(accumulate(1 / (rank + 2.7) for rank in range(len(self.words))))

    def say(self, random: Random, count: int) -> list[str]:
        return random.choices(self.words, cum_weights=self._weights, k=count)

    def lyric(self, random: Random) -> str:
        """Some 100 words, in verses of five to eight."""
        verses = (" ".join(self.say(random, random.randint(5, 8))) for _ in range(random.randint(10, 21)))
        return "\n".join(verse.capitalize() + random.choice(["", "", ",", "."]) for verse in verses)
