"""`neoweb backup`, `restore` and `verify`."""
