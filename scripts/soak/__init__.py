"""Sets every way of solving against brute force and against the others, on many small instances."""
