"""The tables of a job file that every kind of mechanism shares: curves, laws, bodies and operations."""
