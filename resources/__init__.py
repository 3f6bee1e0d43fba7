"""Built-in bearings, rig presets, scenarios, icons and templates."""
