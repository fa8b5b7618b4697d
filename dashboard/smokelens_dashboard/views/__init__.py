"""The pages, panels and dialogs."""
