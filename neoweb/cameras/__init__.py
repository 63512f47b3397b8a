"""Calibrations, and sessions of recordings made together by calibrated cameras."""
