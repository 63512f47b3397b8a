"""Work that runs on a worker. PostgreSQL holds its state; Redis only carries the call to start."""
