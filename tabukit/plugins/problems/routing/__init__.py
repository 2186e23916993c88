"""Vehicle routing. `tabukit.routing` exports the public names.

In plain Python:

- `model` is the problem and its plans, with the check that recomputes a plan.
- `formats` reads the problem files of the literature.
- `constraints` is the interface of a constraint, and the constraints that a problem implies.
- `replanning` locks what vehicles have done, so that the rest of a day can be planned again.

Compiled:

- `search` is the network and the plan that moves work on, with their evaluator.
- `timing` holds the ways to price a route's schedule.
- `rules` holds the base classes of a constraint's rule and of a term, and prices both.
- `sketch` is the scratch plan in which removals and insertions work.
"""
