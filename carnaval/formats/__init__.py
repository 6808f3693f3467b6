"""Where Django's way to show a date in some language would mislead."""
