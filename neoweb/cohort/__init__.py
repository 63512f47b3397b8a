"""A study's recordings side by side, with their features."""
