"""How a ruin-and-recreate move puts customers back, one way to a file."""
