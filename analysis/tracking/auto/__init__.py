"""The default tracker. docs/trackers.md describes it; `tracker` is the place to start reading."""
