"""Narrows a problem, and loses no optimum."""
