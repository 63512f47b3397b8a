"""Importing patients and their consent from a spreadsheet."""
