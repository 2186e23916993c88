"""Readers of the problem files of the routing literature. Files of plans are in `model.plans`."""
