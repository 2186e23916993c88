"""The compiled side of constraints and terms: the bases of a rule, and how rules are priced."""
