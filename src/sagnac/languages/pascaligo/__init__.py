"""PascaLIGO, in every dialect from the manual of 2019 to LIGO 0.73."""
