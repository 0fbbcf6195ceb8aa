"""The programs that call the worksheet functions."""
