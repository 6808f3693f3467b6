from obras.actions.documents import Anchor, add_document, empty_document, start_fonds, update_document
from obras.actions.works import add_piece, move_works, works_sharing_documents

__all__ = [
    "Anchor",
    "add_document",
    "add_piece",
    "empty_document",
    "move_works",
    "start_fonds",
    "update_document",
    "works_sharing_documents",
]
