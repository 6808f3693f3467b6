"""The kinds of token in a date, and the folded words that are each. A kind is one character, for patterns to match."""

from typing import NamedTuple

from carnaval.core.text.days import MONTHS, WEEKDAYS

YEARS = "Y"  # From `first` to `last`.
NUMBER = "n"  # Of one or two figures.
ROMAN = "R"
ORDINAL = "O"  # 0 is the last.
MONTH = "M"  # Or a weekday: small numbers near it are days.
CENTURY_WORD = "C"
CENTURY = "K"
LAST_CENTURY = "Z"
DECADE_WORD = "D"
SHORT_DECADE = "d"  # With no century.
FRACTION = "H"
PART = "P"  # From and to these years of a century.
BEFORE, AFTER, UNTIL, NOW = "B", "A", "T", "N"
UNKNOWN = "U"
ERA = "E"  # A time with a name, whose years we do not guess.
CORRECTION = "I"
WORD = "w"  # It says nothing of the years.
SUSPECT = "S"  # The years stand, but want a look.
UNREADABLE = "X"
# The others are the joints: "-", "/", "," and ";", "&" for «y» or «o», and ">" for «a».

# How surely a word announces a decade.
ARTICLE, PLAIN_YEARS, DECADE, DECADES = range(4)


class Token(NamedTuple):
    kind: str
    first: int = 0
    last: int = 0


def _numbered(start: int, step: int, *names: str) -> dict[str, int]:
    return {word: start + step * place for place, each in enumerate(names) for word in each.split()}


UNITS = _numbered(1, 1, "uno un", "dos", "tres", "cuatro", "cinco", "seis", "siete", "ocho", "nueve")
TEENS = {
    **_numbered(10, 1, "diez", "once", "doce", "trece", "catorce", "quince"),
    **{f"{stem}{unit}": ten + n for stem, ten in (("dieci", 10), ("veinti", 20)) for unit, n in UNITS.items()},
}
TENS = _numbered(
    *(20, 10, "veinte vint vinte", "treinta trenta trinta", "cuarenta quaranta quarenta"),
    *("cincuenta cinquanta cinquenta", "sesenta seixanta sessenta", "setenta setanta"),
    *("ochenta vuitanta oitenta", "noventa noranta"),
)
HUNDREDS = _numbered(500, 100, "quinientos", "seiscientos", "setecientos", "ochocientos", "novecientos")
_ORDINALS = {
    **_numbered(
        0,
        1,
        "ultimo ultima ultim darrer darrera last dernier",
        "primer primero primera primeiro primeira first premier premiere",
        "segundo segunda segon segona second seconde",
        "tercer tercero tercera terceiro terceira",
        "cuarta quarta fourth",
    ),
    **_numbered(15, 1, "fifteenth", "sixteenth", "seventeenth", "eighteenth", "nineteenth", "twentieth"),
}
_ENGLISH_DECADES = _numbered(
    20, 10, "twenties", "thirties", "forties", "fifties", "sixties", "seventies", "eighties", "nineties"
)
EARLY, MIDDLE, LATE = Token(PART, 1, 33), Token(PART, 34, 66), Token(PART, 67, 100)
_MEANINGS = {
    EARLY: """principios principio comienzos comienzo inicios inicio primeros primeras albores ppios pp princ
        principis inicis comencaments comeco early beginning debut""",
    MIDDLE: "mediados med mitjan mitjans meados mid middle milieu",
    LATE: "finales final fines fin ultimos ultimas postrimerias finals darreries finais fim late end",
    Token(FRACTION, 2): "mitad meitat metade half moitie",
    Token(FRACTION, 3): "tercio tercios terc terco third tiers",
    Token(FRACTION, 4): "cuarto cuartos quart quarto quartel quarter",
    Token(CENTURY_WORD): """siglo siglos sig segle segles seculo seculos sec secolo century centuries cent centuria
        siecle siecles jahrhundert jh eeuw""",
    Token(DECADE_WORD, ARTICLE): "los els",
    Token(DECADE_WORD, PLAIN_YEARS): "años anos anys annees anni",
    Token(DECADE_WORD, DECADE): "decada decenio decade decenni",
    Token(DECADE_WORD, DECADES): "decadas decenios decades",
    Token(BEFORE): "antes anterior anteriores anteriormente anterioridad ant abans before prior earlier avant",
    Token(AFTER): """desde despues posterior posteriores posteriormente posterioridad post tras despres depois apos
        after since later apres depuis""",
    Token(UNTIL): "hasta fins ate until till jusqu",
    Token(
        NOW
    ): """actualidad actual presente hoy ahora adelante siguientes sucesivos ss sigs continua vigente abierto activo
        actualitat avui endavant atualidade present today now current ongoing onwards onward""",
    Token(UNKNOWN): """desconocida desconocido indeterminada indeterminado desconeguda desconhecida undated unknown
        odat sf sd nd""",
    Token(ERA): """guerra posguerra postguerra preguerra entreguerras republica franquismo dictadura transicion
        democracia restauracion monarquia reinado epoca war postwar prewar muerte fallecimiento""",
    Token(SUSPECT): "sic erronea erroneo error errata excepto salvo except otros otras varios varias etc",
    Token(UNREADABLE): "hegira milenio mil bc bce lustro quinquenio",
    Token(MONTH): "dia dias day",
    Token("&"): "y e i o u and or et ou",
    Token(">"): "a al to through thru tot bis",
}
WORDS = {
    **dict.fromkeys((*MONTHS, *WEEKDAYS), Token(MONTH)),
    **{word: Token(NUMBER, value) for word, value in TENS.items()},
    **{word: Token(ORDINAL, value) for word, value in _ORDINALS.items()},
    **{word: Token(SHORT_DECADE, value) for word, value in _ENGLISH_DECADES.items()},
    **{word: token for token, words in _MEANINGS.items() for word in words.split()},
}
# Articles, and ways to say "about".
SKIPPED = frozenset(
    """de del dels d l la las el lo en entre da do dos das the of in between du le les su año ano any year fecha
    c ca cca circa h hacia cap aprox aproximadamente approx approximately about around alrededor cerca sobre torno vers
    probable probablemente posiblemente prob probably quizas""".split()  # noqa: SIM905
)
# A pattern of the words that announce the date of a copy, and not of what was copied.
COPIES = (
    "(?:foto)?copia(?:s|d[oa]s?)?|reed(?:icion|iciones|itad[oa]s?)?|reimp(?:r|resion|resiones|res[oa]s?)?"
    "|(?:digitaliz|remasteriz|restaur|microfilm|duplic)(?:ad[oa]s?|acion)|(?:revel|positiv|escane|volc)ad[oa]s?"
    "|reproduccion|facsimile?|(?:photo)?cop(?:y|ies|ied)|reprint(?:ed)?|reissued?|digiti[sz]ed|scanned|remastered"
)
# Of legal deposit.
PROVINCES = (
    "a|ab|al|as|av|b|ba|bi|bu|c|ca|cc|ce|co|cr|cs|cu|gc|ge|gi|gr|gu|h|hu|j|l|le|lo|lr|lu|m|ma|ml|mu|na|o|or|ou|p|pm|po"
    "|s|sa|se|sg|so|ss|t|te|tf|to|v|va|vi|z|za"
)
