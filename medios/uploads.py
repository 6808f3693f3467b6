"""Receives uploads straight into the data folder, a block at a time."""

import tempfile
from pathlib import Path
from typing import IO, Any, cast

from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import FileUploadHandler
from django.http.multipartparser import MultiPartParserError
from django.utils.translation import gettext as _

from medios import store


class Handler(FileUploadHandler):
    chunk_size = store.BLOCK

    def new_file(self, *args: Any, **kwargs: Any) -> None:
        super().new_file(*args, **kwargs)
        # Django closes `file` when the upload fails, and with the request. That deletes it.
        self.file = tempfile.NamedTemporaryFile(dir=store.scratch_folder())  # noqa: SIM115

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        try:
            self.file.write(raw_data)
            self.file.flush()
        except OSError as error:
            self.file.close()
            raise MultiPartParserError(_("No se ha podido guardar el fichero: %s.") % store.cause_of(error)) from error

    def file_complete(self, file_size: int) -> UploadedFile:
        self.file.seek(0)
        return UploadedFile(self.file, self.file_name, self.content_type, file_size)


def path_of(upload: UploadedFile) -> Path:
    return Path(cast(IO[bytes], upload.file).name)
