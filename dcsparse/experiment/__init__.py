"""config → plan → tasks on workers → store."""
