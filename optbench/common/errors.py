"""The errors that reach a user as a message, without a traceback."""


class OptbenchError(Exception):
    """Work could not be finished; whatever was stored before stays."""

    exit_code = 1


class InputError(OptbenchError, ValueError):
    """A config, file or argument cannot be used."""

    exit_code = 2


class FileHeldError(InputError):
    """A file cannot be replaced. On Windows, a program that shows a file holds it."""
