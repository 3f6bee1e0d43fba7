"""One module per analysis, each joining a capture to `analysis` code; `table` lists them."""
