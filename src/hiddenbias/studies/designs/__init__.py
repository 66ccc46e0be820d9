"""Design methods, one module each, named as in the config (see docs/architecture.md)."""
