"""Finding and correcting head motion in perfusion MRI. docs/perfusion.md describes it."""
