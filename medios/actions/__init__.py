from medios.actions.files import (
    as_recording,
    attach,
    keep,
    kinds_of,
    medium_with_files,
    naming,
    next_place,
    tidy_name,
    values_after_attaching,
)
from medios.actions.segments import add_listed_segments

__all__ = [
    "add_listed_segments",
    "as_recording",
    "attach",
    "keep",
    "kinds_of",
    "medium_with_files",
    "naming",
    "next_place",
    "tidy_name",
    "values_after_attaching",
]
