"""What the commands say about a backup."""

from respaldo.layout import Manifest


def contents(manifest: Manifest) -> str:
    files = manifest.rows.get("medios_fichero", 0)
    left_out = " (sin su contenido, que sigue en el almacén de origen)" * bool(files and not manifest.has_files)
    return f"Documentos: {manifest.rows.get('archivo_documento', 0)}. Ficheros: {files}{left_out}."


def faults(manifest: Manifest) -> str:
    return f"Originales que faltaban o estaban dañados al hacerla: {len(manifest.faulty_files)}. Vea «carnaval verify»."
