"""The exceptions, whose messages are the command line's, with keywords in place of flags."""


class Error(RuntimeError):
    """Bad input, or a failure at run time. With a communicator, every rank raises it."""


class UsageError(Error, ValueError):
    """An argument that no graph could satisfy."""


class Stopped(Error):
    """The call was interrupted on another rank."""
