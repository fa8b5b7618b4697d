"""The air outside a plume: finding it, and its mean."""
