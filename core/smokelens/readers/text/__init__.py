"""Lines of text to cells: encoding, separator, headings and blocks."""
