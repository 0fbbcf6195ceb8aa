"""Files on disk: reading Office packages safely, and replacing a file only with a complete one."""
