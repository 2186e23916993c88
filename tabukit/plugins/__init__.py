"""The built-in plugins. They use the public API only, as any other package does."""
