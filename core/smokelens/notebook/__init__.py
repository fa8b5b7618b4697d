"""One call for each thing that the page computes. Loaded on first use, so that importing stays quick."""
