"""The routing problem and its solutions, in plain Python that the search does not use."""
