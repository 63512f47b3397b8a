"""/api/v1. It passes the same door, and is judged by the same forms, as the pages."""
