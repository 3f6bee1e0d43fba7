"""The one error type that a user is shown."""

__all__ = ["InputError"]


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""
