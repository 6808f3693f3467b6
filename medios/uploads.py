"""Receives uploads straight into the data folder, a block at a time."""

import io
import os
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, cast

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import FileUploadHandler
from django.http.multipartparser import MultiPartParserError
from django.utils.translation import gettext as _

from carnaval.core import files, system
from medios import store
from medios.store.base import need_room, raise_if_full


class _Received(io.BufferedRandom):
    """Deleted as it is closed, which Django does with the request. Windows' own such files cannot be opened by name."""

    def __init__(self, folder: Path) -> None:
        descriptor, name = tempfile.mkstemp(dir=folder)
        os.close(descriptor)
        super().__init__(io.FileIO(name, "r+"))

    def close(self) -> None:
        if not self.closed:
            # Nobody will read what could not be written, and the worker tidies up what could not be deleted.
            with suppress(OSError):
                super().close()
            with suppress(OSError):
                files.delete(Path(self.name))


class Handler(FileUploadHandler):
    """A failure is told once the whole body is in: a browser that is cut short shows no answer."""

    chunk_size = store.BLOCK
    _failure: OSError | None = None
    _bytes_to_come = 0

    def handle_raw_input(
        self,
        input_data: IO[bytes],
        META: dict[str, str],
        content_length: int,
        boundary: str,
        encoding: str | None = None,
    ) -> None:
        self._bytes_to_come = content_length
        system.allow_open_files(5 * settings.DATA_UPLOAD_MAX_NUMBER_FILES)

    def new_file(self, *args: Any, **kwargs: Any) -> None:
        super().new_file(*args, **kwargs)
        if not self._failure:
            try:
                need_room(folder := store.scratch_folder(), self._bytes_to_come)
                self.file = _Received(folder)
            except OSError as error:
                self._failure = error

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        self._bytes_to_come -= len(raw_data)
        if not self._failure:
            try:
                self.file.write(raw_data)
                self.file.flush()
            except OSError as error:
                self._failure = error
                self.file.close()

    def file_complete(self, file_size: int) -> UploadedFile | None:
        if self._failure:
            return None
        self.file.seek(0)
        return UploadedFile(self.file, self.file_name, self.content_type, file_size)

    def upload_interrupted(self) -> None:
        """Django would go on without the file, and the form would seem to be saved whole."""
        if not self._failure:
            self.file.close()
        raise MultiPartParserError(_("El fichero «%s» ha llegado cortado. Envíelo otra vez.") % self.file_name)

    def upload_complete(self) -> None:
        if error := self._failure:
            raise_if_full(error)
            raise MultiPartParserError(_("No se ha podido guardar el fichero: %s.") % store.cause_of(error)) from error


def path_of(upload: UploadedFile) -> Path:
    return Path(cast(IO[bytes], upload.file).name)
