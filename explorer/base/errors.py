"""The two exceptions that front ends turn into messages."""


class InputError(ValueError):
    """Bad input. The message is one line that names the file or option, and the cause."""


class Cancelled(Exception):
    """The user stopped a computation."""
