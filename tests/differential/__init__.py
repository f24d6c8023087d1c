"""Generated programs, on which the stepper and the compiled code must agree."""
