"""Results in the formats of other tools, and a study's bundle. All are written as they are sent, and none is kept."""
