"""PostgreSQL below the ORM: plain SQL, bulk writes and job queues."""
