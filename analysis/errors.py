"""The one error type that a user is shown."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""
