from medios.admin import documents, extensions, files, segments

__all__ = ["documents", "extensions", "files", "segments"]
