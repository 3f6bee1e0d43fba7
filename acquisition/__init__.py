"""Where samples come from and go: captures, files, devices and simulators. No Qt."""
