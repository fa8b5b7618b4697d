"""What the Campaign and Composition pages share."""
