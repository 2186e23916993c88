"""The files of the routing literature."""
