"""Views of angular speed: one record, the trend over many, and the virtual drivetrain."""
