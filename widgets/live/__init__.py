"""The scopes, meters and controls of the Live workspace."""
