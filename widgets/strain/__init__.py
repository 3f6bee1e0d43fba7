"""Views of the stress round a ring."""
