"""Lin and Kernighan's chain of exchanges, for long routes."""
