"""Tracks that another network made, fitted to a recording: the `imported` pipeline."""
