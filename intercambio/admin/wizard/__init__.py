"""The page between an upload and its import. `page.Wizard` puts it together:

- `tabs` chooses the sheet and its kind.
- `plan` is the mapping that the page edits, and `remembering` finds the one that such a sheet had last time.
- `columns` lists the sheet's own columns, `asking` what it does not say, and `values` those that no list has.
- `preview` tries the import, and shows the records that it would store.

The page carries the mapping that it was drawn from, and each control changes only what it was changed to say. So a
step that no control shows survives, and so does a page that was left open.
"""

from intercambio.admin.wizard.page import Wizard

__all__ = ["Wizard"]
