"""The API of any record. `views` is the way in."""
