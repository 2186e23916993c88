"""Travel on real roads, from OSRM: a server, or an extract that is prepared on this machine.

Readers ask it for matrices, and writers for the streets that a route takes.
"""
