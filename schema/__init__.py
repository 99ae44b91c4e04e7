"""The study file: its tables, its locking, and the records that go into it."""
