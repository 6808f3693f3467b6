from obras.actions.documents import Anchor, add_document, empty_document, start_fonds, update_document
from obras.actions.works import credit_repertoire, move_works, work_of, works_sharing_documents

__all__ = [
    "Anchor",
    "add_document",
    "credit_repertoire",
    "empty_document",
    "move_works",
    "start_fonds",
    "update_document",
    "work_of",
    "works_sharing_documents",
]
