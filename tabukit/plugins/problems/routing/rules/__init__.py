"""Rules, which are the compiled half of constraints, and terms, which a recipe adds.

This package has their base classes, and `Rules`, which prices them all for the evaluator. Each
actual rule is in the file of its constraint: see the package `constraints`.
"""
