"""Between messages and the library's values."""
