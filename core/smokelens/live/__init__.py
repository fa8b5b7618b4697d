"""Records that grow: files that instruments are writing, and replays. docs/field.md describes their use."""
