"""What the archive has, and what it lacks."""
