import hashlib
import json
import struct
import zlib
from contextlib import suppress
from io import BytesIO, StringIO

from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from PIL import Image

from medios import store

PUBLIC = {"acceso": "publico"}


def image(form="PNG", size=(60, 40), colour="red", mode="RGB", **options):
    output = BytesIO()
    Image.new(mode, size, colour).save(output, form, **options)
    return output.getvalue()


def png_claiming(width, height):
    header = b"IHDR" + struct.pack(">IIBBBBB", width, height, 1, 0, 0, 0, 0)
    return image()[:12] + header + struct.pack(">I", zlib.crc32(header)) + image()[33:]


def sha256(content):
    return hashlib.sha256(content).hexdigest()


def overwrite(name, content):
    """Behind Carnaval's back. None deletes it."""
    if content is None:
        store.store().remove(name)
    else:
        with store.store().creating(name) as file:
            file.write(content)


def send(api, document, content, name="fichero", **values):
    values = {"documento": document, "fichero": SimpleUploadedFile(name, content, "image/png"), **values}
    return api.post("/api/v1/ficheros/", values, format="multipart")


def upload(api, document, content, name="fichero", **values):
    response = send(api, document, content, name, **values)
    assert response.status_code == 201, response.content
    return f"/api/v1/ficheros/{response.json()['id']}/"


def body(response):
    assert response.status_code in (200, 206), response.content
    return b"".join(response.streaming_content)


def opened(response):
    return Image.open(BytesIO(body(response)))


def faults():
    output = StringIO()
    with suppress(SystemExit):
        call_command("verify", "--json", stdout=output)
    return json.loads(output.getvalue())["errors"]
