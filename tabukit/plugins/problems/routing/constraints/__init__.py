"""The interface of a routing constraint: the class `Constraint`, and the columns of its data.

A constraint is data in plain Python. Its compiled half is a rule, whose base classes are in
`rules`. The constraints themselves are in two places:

- `tabukit.plugins.constraints` has those that a user chooses, such as `Skills` and `MaxStops`.
- `implied` has those that a problem adds by itself, such as the order of a pair's two stops.

`Done` is the exception. It is in `replanning`, beside the function that fills it.
"""
