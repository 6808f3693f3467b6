"""What is said of a document beside its description: who made it, how it came, and in what state it is."""
