"""The `motion` pipeline: what moves in the whole picture, and when, with no clicks."""
