"""Decimal text for integers of any size. Python's own conversions stop at 4,300 digits."""

_SAFE_DIGITS = 600


def parse_integer(text: str) -> int:
    """The value of an optional minus sign followed by digits."""
    if len(text) <= _SAFE_DIGITS:
        return int(text)
    if text[0] == "-":
        return -parse_integer(text[1:])
    half = len(text) // 2
    scale: int = 10**half
    return parse_integer(text[:-half]) * scale + parse_integer(text[-half:])


def format_integer(value: int) -> str:
    if value.bit_length() <= 3 * _SAFE_DIGITS:
        return str(value)
    import decimal

    # Dividing by powers of ten is quadratic; `decimal` multiplies large numbers quickly.
    exact = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX)

    def convert(number: int) -> decimal.Decimal:
        half = number.bit_length() // 2
        if half < 2000:
            return decimal.Decimal(number)
        high, low = convert(number >> half), convert(number & ((1 << half) - 1))
        return exact.fma(high, exact.power(2, half), low)

    return "-" * (value < 0) + format(convert(abs(value)), "f")
