"""Motion analysis as a library: it needs no server and no database."""
