"""The one way to a record: `neoweb.door.gate` checks membership, role and consent, and writes the audit entry."""
