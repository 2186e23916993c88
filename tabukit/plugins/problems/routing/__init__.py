"""Vehicle routing. `tabukit.routing` exports the public names.

`model` is the problem in plain Python, and `formats` its files. `search` is the compiled form
that moves work on, and `timing` holds the ways to price a route's schedule.
"""
