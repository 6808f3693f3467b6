"""Invented files for the demo archive: a libreto and a tune, made here so that no binary is shipped."""

import math
import wave
from array import array
from collections.abc import Sequence
from decimal import Decimal
from io import BytesIO

from archivo.models import Documento
from carnaval.core.actions import save_record
from carnaval.core.files import temporary_folder
from carnaval.core.visibility.rights import Acceso
from medios import actions
from medios.models import Segmento
from obras.models import Letra

_LIBRETO, _REHEARSAL, _ITS_LYRIC = 8, 10, 4
_RIGHTS = {"acceso": Acceso.PUBLICO, "derechos": "Fichero inventado para la demostración."}
_RATE = 8000


def attach_files() -> None:
    libreto, rehearsal = (Documento.objects.get(pk=pk) for pk in (_LIBRETO, _REHEARSAL))
    lyrics = Letra.objects.filter(obra__documentos=libreto).exclude(transcripcion="").order_by("signatura")
    pages = [
        "Libreto inventado\n\nCarnaval de 2019",
        *(f"{each.genre_label()}\n\n{each.transcripcion}" for each in lyrics),
    ]
    with temporary_folder() as folder:
        for document, name, content in ((libreto, "libreto.pdf", pdf_of(pages)), (rehearsal, "ensayo.wav", tune(20))):
            (folder / name).write_bytes(content)
            actions.attach(document, folder / name, name, _RIGHTS)
    save_record(Segmento(), {"documento": rehearsal, "inicio": Decimal(0), "fin": Decimal(6), "titulo": "Afinan"})
    save_record(
        Segmento(), {"documento": rehearsal, "inicio": Decimal(6), "titulo": "Entran las voces", "letra_id": _ITS_LYRIC}
    )


def pdf_of(pages: Sequence[str]) -> bytes:
    """A5 pages of text."""
    kids = " ".join(f"{4 + 2 * number} 0 R" for number in range(len(pages)))
    objects = [
        "<</Type/Catalog/Pages 2 0 R>>",
        f"<</Type/Pages/Count {len(pages)}/Kids[{kids}]/MediaBox[0 0 420 595]/Resources<</Font<</F 3 0 R>>>>>>",
        "<</Type/Font/Subtype/Type1/BaseFont/Times-Roman/Encoding/WinAnsiEncoding>>",
    ]
    for page in pages:
        verses = " ".join(f"<{verse.encode('cp1252', 'replace').hex()}> Tj T*" for verse in page.split("\n"))
        drawing = f"BT /F 18 Tf 26 TL 55 510 Td {verses} ET"
        objects.append(f"<</Type/Page/Parent 2 0 R/Contents {len(objects) + 2} 0 R>>")
        objects.append(f"<</Length {len(drawing)}>>\nstream\n{drawing}\nendstream")
    body, places = "%PDF-1.4\n", ""
    for number, content in enumerate(objects, start=1):
        places += f"{len(body):010} 00000 n \n"
        body += f"{number} 0 obj\n{content}\nendobj\n"
    size = len(objects) + 1
    table = f"xref\n0 {size}\n0000000000 65535 f \n{places}trailer\n<</Size {size}/Root 1 0 R>>"
    return f"{body}{table}\nstartxref\n{len(body)}\n%%EOF\n".encode()


def tune(seconds: int) -> bytes:
    """A WAV that goes up and down a scale."""
    steps, beat = (0, 2, 4, 5, 7, 5, 4, 2), _RATE // 2
    notes = [
        array("h", (int(5000 * (1 - at / beat) * math.sin(at * 0.2 * 2 ** (step / 12))) for at in range(beat)))
        for step in steps
    ]
    output = BytesIO()
    with wave.open(output, "wb") as sound:
        sound.setparams((1, 2, _RATE, 0, "NONE", ""))
        sound.writeframes(b"".join(notes[number % len(notes)].tobytes() for number in range(2 * seconds)))
    return output.getvalue()
