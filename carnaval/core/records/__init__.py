"""What any record can have: links, signals, suggestions, and a memory of merges."""
