"""The one error that the library raises for input it cannot use."""


class InputError(ValueError):
    """A file or parameter cannot be used. The message is for the user: it names the cause and the remedy, and
    holds no path, because file names can identify a patient."""
