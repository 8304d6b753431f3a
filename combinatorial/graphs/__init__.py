"""Flows, paths and cycles. Knows nothing of students."""
