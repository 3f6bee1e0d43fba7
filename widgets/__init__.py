"""Views that draw a result and emit what the user did. No maths, no files."""
