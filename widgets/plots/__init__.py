"""The plots that all views draw on."""
