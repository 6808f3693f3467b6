"""Data in and out. `importing` and `exporting` deal in sheets; `standards` and `legacy` hold the other formats."""

import carnaval.moved  # noqa: F401 - keeps the released paths of moved modules.
