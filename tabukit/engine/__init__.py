"""The generic part of tabukit. It knows hooks, and no problem."""
