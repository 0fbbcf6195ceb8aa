"""Excel on Windows: the xlwings functions, and the add-in whose VBA calls them."""
