"""A synthetic study for newcomers."""
