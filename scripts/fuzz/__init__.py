"""Seeded mutations of our own samples, in every format that is read."""
