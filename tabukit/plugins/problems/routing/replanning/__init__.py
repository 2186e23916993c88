"""Planning again during the day: the `Done` constraint, and `replan`, which fills it from a plan.

What a lock means for a problem is in `model.locks`, since any constraint may declare one.
"""
