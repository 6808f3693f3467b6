"""Scripts for developers, run through make. They are no part of the wheel."""
