"""`sagnac repl`: entries from a terminal or a pipe go to a session of `api.prompt`."""
