"""Problems: their files, their representations and their evaluators."""
