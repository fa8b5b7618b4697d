"""The Data page: what each column is, what was assumed, and the files and instruments of a record."""
