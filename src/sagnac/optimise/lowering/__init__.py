"""Core terms to the flow form: lays out data, closes functions and removes assignment."""
