"""What a check raises."""


class Failure(AssertionError):
    """The implementation did what the specification does not allow."""

    __module__ = "zedgen"


class UsageError(Exception):
    """The specification has errors, or the class or the options do not fit it."""

    __module__ = "zedgen"
