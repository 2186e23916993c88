"""The base classes that plugins derive from, and the compiled loop that calls them."""
