"""The machine: checked code is translated to Python once, then run many times, with gas."""
