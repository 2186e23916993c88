"""CSV text, workbooks and data frames, each read into a `Grid` of cells."""
