"""The command line: arguments in, `api` calls, text out."""
