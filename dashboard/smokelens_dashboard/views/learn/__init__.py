"""The Learn page: exercises and a sandbox on a picker of their own."""
