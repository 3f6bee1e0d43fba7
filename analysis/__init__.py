"""Arrays in, frozen results out. No Qt, files or devices."""
