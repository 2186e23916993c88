"""The orders in which customers are put back."""
