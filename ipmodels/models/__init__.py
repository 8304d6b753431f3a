"""Builders, objectives and cuts, and nothing else. Reads beside docs/models.md."""
