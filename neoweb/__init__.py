"""The web application: records, jobs and review pages around the `analysis` library."""
