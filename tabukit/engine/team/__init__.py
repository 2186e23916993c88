"""Several workers on one run: in threads, or on a Dask cluster.

The *leader* is the search that holds the run's state and that observers see. The run is divided
into *rounds*. In each round every worker gets a task, and afterwards the leader takes over the
outcome. A worker does its task in *legs*, which are short stretches of work with a report after
each.
"""
