"""LIGO's command lines, of both generations, with output in the shapes that scripts parse."""
