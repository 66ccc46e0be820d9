"""What people read of a result: its tables and sentences."""
