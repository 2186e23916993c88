"""The generic part of tabukit. It knows no particular problem, and imports no plugin.

Each folder imports only those before it: `support`, `native`, `core`, `recipes`, `running`,
`saving`, `team`. The modules beside them hold the functions that users call, such as `solve`.
"""
