"""Saved settings, run on many recordings at once."""
