"""Magnifying small motions and colour changes, and reading a rhythm from them. docs/magnification.md describes it."""
