"""Angular speed over many records: learning a baseline, a trend, and the drivetrain study."""
