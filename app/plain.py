"""Results as strict JSON."""

from acquisition.plain import to_json

__all__ = ["to_json"]
