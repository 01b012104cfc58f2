"""One definition of each table and setting."""
