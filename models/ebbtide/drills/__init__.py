"""Drills: a scenario played a day at a time, on figures that are kept with it."""
