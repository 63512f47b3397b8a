"""`neoweb up`: the embedded servers, the worker and the site, and the supervisor that keeps them running."""
