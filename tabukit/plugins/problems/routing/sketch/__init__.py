"""The scratch plan, and the kinds of part that work on it: removals, orderings and insertions."""
