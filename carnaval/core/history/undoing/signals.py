"""The catalogue has moved on since a record's old values were true. These let each app make them fit."""

from django.dispatch import Signal

# A deleted row is about to be inserted again. A receiver may change it, or return False to leave it out.
returning = Signal()
# A stored record has been given its old values, and is about to be saved.
going_back = Signal()
# A record has its old values and links again, and the rules are about to be checked.
returned = Signal()
# An `operation` is about to be taken back: its rows are locked, and none is written yet.
taking_back = Signal()
# Its rows are written, and the rules are about to be checked.
taken_back = Signal()
