"""How much a sheet may hold. It needs no Django."""

MAX_FILE_BYTES = 1024 * 2**20
MAX_COLUMNS = 1000
MAX_TABS = 1000
# Of one tab of a workbook, counting those that hold only spaces or a formula.
MAX_CELLS = 25_000_000
