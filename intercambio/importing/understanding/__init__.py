"""Works out what a sheet with other people's headings holds, and says it as a mapping. Read in this order:

1. `vocabulary` has the usual headings of each column, and `headings` the ways to read one.
2. `evidence` samples each column's values, and says what they look like.
3. `matching` gives each heading a column, where the two agree.
4. `recipes` makes the mapping of those choices, or of an archivist's.
5. `proposing` finds the kind, and proposes; `asking` says what the sheet leaves unsaid.
6. `planning` settles how an import reads the sheet: by that proposal, or by a mapping that is given.

Before all that, `lists` makes a table of a list that says some things only once.
"""

from intercambio.importing.understanding.asking import Question, questions
from intercambio.importing.understanding.proposing import kind_of, mapping_for, proposal
from intercambio.importing.understanding.recipes import choices_of

__all__ = ["Question", "choices_of", "kind_of", "mapping_for", "proposal", "questions"]
