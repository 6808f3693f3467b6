"""What earlier imports did with a sheet of documents: where they filed it, and the units that they made for it."""
