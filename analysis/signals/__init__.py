"""Tools for signals of one dimension."""
