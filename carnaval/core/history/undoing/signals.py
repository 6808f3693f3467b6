"""The catalogue has moved on since a record's old values were true. These let each app make them fit."""

from django.dispatch import Signal

# A deleted row is about to be inserted again. A receiver may change it, or return False to leave it out.
returning = Signal()
# A record has its old values and links again, and the rules are about to be checked.
returned = Signal()
