"""The log in SQL: its tables, its hash chain, and transactions over SQLite or PostgreSQL."""
