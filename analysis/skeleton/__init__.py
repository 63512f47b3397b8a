"""Where an infant's joints are: the network that sees them, the flow that carries them, and the fit that joins both."""
