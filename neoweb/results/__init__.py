"""What the pipelines produced: storage, review and download."""
