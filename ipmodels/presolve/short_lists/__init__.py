"""Compiled listing and thinning, for students whose every set of courses can have an entry in a table."""
