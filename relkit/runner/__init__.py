"""Run notebooks and scenarios."""
