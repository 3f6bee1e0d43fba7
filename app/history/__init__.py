"""The history of inspections: one SQLite file, by site, turbine and bearing position."""
