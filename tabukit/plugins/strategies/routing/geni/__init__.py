"""Generalized insertion (GENI) and unstringing and stringing (US), and the moves that use them."""
