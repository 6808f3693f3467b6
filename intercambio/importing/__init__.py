"""A sheet's way from a file to the database. `pipeline.import_files` runs it. Read in this order:

1. `sources` opens each file, and `readers` turn it into sheets of text cells.
2. `recognising` knows our own headings. For others, `understanding` proposes a `mapping`, with `conversions` for its
   cells, unless the user gives one. `layout` reads the rows by that, as typed values.
3. `kinds` say which records a row finds, creates and updates.
4. `draft` is the catalogue that they work on: it reads and writes in batches.
5. `loading` sends each batch to the database, and finds the rows to blame if it is refused.
6. `report` tells what happened, and `refused` writes the rows that were left out.

`undo` takes an import back. `jobs` runs those that the admin and the API have queued.
"""
