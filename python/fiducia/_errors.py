"""What the command's errors and warnings become."""


class FiduciaError(Exception):
    """The input cannot give a result. The message names the cause and the cure."""


class UsageError(FiduciaError, ValueError):
    """An option has a wrong value, or two options clash."""


class FiduciaWarning(UserWarning):
    """There is a result, but something in the input deserves a look."""
