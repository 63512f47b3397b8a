"""Files of tracks that other networks made for a recording, and the pages on which they are matched to it."""
