"""Time windows, shifts and other times, from their cells to one scale of minutes."""
