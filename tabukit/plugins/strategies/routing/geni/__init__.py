"""GENI and US, the reconnections of Gendreau, Hertz and Laporte (1992), and the moves on them."""
