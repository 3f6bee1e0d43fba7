"""The set-up of a rig: its channel table and its settings."""
