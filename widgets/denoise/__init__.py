"""Views of the denoisers: side by side, and how BATCN was trained."""
