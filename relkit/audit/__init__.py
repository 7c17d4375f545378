"""Printed tables and formulas, their verdicts, and the search for causes."""
