"""What the page shows and edits. Views read this and never each other."""
