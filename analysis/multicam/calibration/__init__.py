"""The `calibrate` pipeline: from views of a board to a rig (section 3.3 of the thesis)."""
