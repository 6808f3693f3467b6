"""The database backend: stock PostgreSQL, plus a private server that starts when first needed."""
