"""Results as files that can be passed on."""
