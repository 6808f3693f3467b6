"""A form of the admin that is sent twice acts once."""

# The hidden field that tells one drawing of a form from another.
FIELD = "_once"
