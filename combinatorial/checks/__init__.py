"""Feasibility, stability, Pareto efficiency, reasons and metrics. Shares no logic with the models."""
