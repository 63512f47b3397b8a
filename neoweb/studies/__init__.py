"""Studies, their members, their patients and the consent of those patients."""
