"""The window and its wiring. Only this package, of those in `app`, imports Qt on loading."""
