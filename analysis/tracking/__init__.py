"""Following anatomical sites through a video."""
