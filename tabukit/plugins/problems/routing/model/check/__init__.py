"""The check: it recomputes a plan, lists its faults, and says why customers are not served.

It shares no code with the compiled search, so that each of the two tests the other.
"""
