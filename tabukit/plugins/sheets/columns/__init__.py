"""What each column means: headings, the fields they name, and the `Table` that joins them."""
