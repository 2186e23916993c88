"""The view of a plan that every writer works from, and how it is built from a result."""
