"""The ways to price the schedule of a route."""
