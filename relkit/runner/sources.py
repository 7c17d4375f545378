"""The earlier address of `relkit.sources`."""

from relkit.sources import PACKAGE, PAPERS, Sources, find_sources

__all__ = ["PACKAGE", "PAPERS", "Sources", "find_sources"]
