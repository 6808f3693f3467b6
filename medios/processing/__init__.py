"""What the worker makes of a file: web copies, and the text of its pages."""
