"""The `markers` pipeline: from videos of coloured dots to trajectories in 3D."""
