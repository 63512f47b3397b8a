"""Calibrating several cameras, and tracking coloured dots in 3D with them, after Sowulewski's thesis."""
