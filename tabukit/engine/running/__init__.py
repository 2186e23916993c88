"""One search: how it is assembled from a recipe, stepped, timed and turned into a result."""
