"""What is said of a document beside its description: its credits, legal deposits, accessions and state."""
