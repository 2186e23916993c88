"""Which visits a ruin-and-recreate move takes out, one way to a file."""
