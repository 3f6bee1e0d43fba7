"""Simulated rigs. What they make is always marked as simulated and carries its truth."""
