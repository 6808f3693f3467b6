"""The signaturas inside a code. In one that an archivist typed they are swapped, and the rest is left alone."""

import re
from collections.abc import Iterable

from archivo import codes
from carnaval.core.text import words

Signatura = tuple[str, ...]


def stem_of(signaturas: Iterable[Signatura]) -> str:
    return codes.prefixed("+".join(map(".".join, signaturas)))


def holds_signaturas(code: str, signaturas: Iterable[Signatura]) -> bool:
    return {part.lower() for signatura in signaturas for part in signatura} <= set(words(code))


def replace_signaturas(code: str, changes: list[tuple[Signatura, Signatura]]) -> str:
    """`changes` holds the old and new signatura of every link, changed or not."""
    start = len(codes.prefixed("")) if code.startswith(codes.prefixed("")) else 0
    # The local code comes last, so later segments are tried first: "ES.11.AM/11" holds two elevens.
    tokens = sorted(
        re.compile(r"[^\W_]+").finditer(code, start),
        key=lambda token: (-code.count("/", 0, token.start()), token.start()),
    )
    replacements: dict[tuple[int, int], str] = {}
    for old, new in sorted(changes, key=lambda pair: -len(pair[0])):
        free = [token for token in tokens if token.span() not in replacements]
        for token, text in zip(_locate(old, free), new, strict=False):
            if token:
                same = token[0].lower() == text.lower()
                replacements[token.span()] = token[0] if same else text
    for (begin, end), text in sorted(replacements.items(), reverse=True):
        code = code[:begin] + text + code[end:]
    return code


def _locate(signatura: Signatura, tokens: list[re.Match[str]]) -> list[re.Match[str] | None]:
    wanted = [part.lower() for part in signatura]
    for position in range(len(tokens)):
        run = tokens[position : position + len(wanted)]
        if [token[0].lower() for token in run] == wanted and run[0].start() <= run[-1].start():
            return list(run)
    found: list[re.Match[str] | None] = []
    for part in reversed(wanted):
        found.insert(0, next((token for token in tokens if token[0].lower() == part and token not in found), None))
    return found
