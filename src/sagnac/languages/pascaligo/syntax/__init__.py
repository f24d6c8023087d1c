"""From text to a syntax tree: preprocessor, lexer and parser."""
