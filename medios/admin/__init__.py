from medios.admin import documents, files, segments

__all__ = ["documents", "files", "segments"]
