"""Tells a sound web copy from a damaged one. Its name is its original's hash, and says nothing of its own bytes."""

import hashlib
import struct
import warnings
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path

_START, _SCAN, _END = b"\xff\xd8\xff", b"\xff\xda", b"\xff\xd9"
# A JPEG comment, just before the end, with the SHA-256 of all that precedes it.
_SEAL = b"\xff\xfe\x00\x49sha256:"
_SEALED_END = len(_SEAL) + 64 + len(_END)
# Both far above what any web copy has.
_MAX_BYTES = 2**26
_MAX_PIXELS = 2**25


def seal(path: Path) -> None:
    body = path.read_bytes().removesuffix(_END)
    path.write_bytes(body + _ending_of(body))


def joined(blocks: Iterator[bytes]) -> bytes:
    """Only the start of something too long to be a web copy."""
    content = bytearray()
    for block in blocks:
        content += block
        if len(content) > _MAX_BYTES:
            break
    return bytes(content)


def is_whole(content: bytes) -> bool:
    """Quick. In a copy with no seal, it sees only that neither end is lost."""
    if _is_sealed(content):
        return content[-_SEALED_END:] == _ending_of(content[:-_SEALED_END])
    return content.startswith(_START) and content.endswith(_END) and len(content) <= _MAX_BYTES


def is_sound(content: bytes) -> bool:
    """A copy with no seal is decoded too."""
    return is_whole(content) and (_is_sealed(content) or (not _has_blank_sector(content) and _decodes(content)))


def _is_sealed(content: bytes) -> bool:
    return content[-_SEALED_END:].startswith(_SEAL)


def _ending_of(body: bytes) -> bytes:
    return _SEAL + hashlib.sha256(body).hexdigest().encode() + _END


def _has_blank_sector(content: bytes) -> bool:
    """What a power cut leaves, and a decoder takes for an image. Only a scan of blocks' averages may be so flat."""
    # A scan's header has two bytes for each colour, and then its first and last coefficients.
    return any(bytes(512) in scan and scan[4 + 2 * min(scan[2], 4)] for scan in content.split(_SCAN)[1:])


def _decodes(content: bytes) -> bool:
    from PIL import Image  # Slow to import.

    try:
        with warnings.catch_warnings(action="ignore"), Image.open(BytesIO(content), formats=["JPEG"]) as image:
            if image.width * image.height > _MAX_PIXELS:
                return False
            # It still reads every byte.
            image.draft("L", (1, 1))
            image.load()
    except (OSError, ValueError, SyntaxError, struct.error, Image.DecompressionBombError):
        return False
    return True
