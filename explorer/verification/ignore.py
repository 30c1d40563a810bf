"""The shares of a photograph's pixels that may be dropped. They are quick to import, for `--help`."""

DEFAULT_IGNORE = 0.5
DEFAULT_OWN_COLOUR_IGNORE = 0.15
"""Unless a share is given, only so many of the pixels that have the object's colour may be dropped."""
LARGEST_IGNORE = 0.5
"""With more, the pixels that are dropped could outnumber those that are tested."""
