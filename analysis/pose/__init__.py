"""An infant's skeleton through a video, with no clicks."""
