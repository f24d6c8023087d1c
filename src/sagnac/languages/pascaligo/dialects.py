"""Every difference between the dialects, in one table.

A version is the minor number of a LIGO release: 31 is 0.31.0. The two dialects from before the
first release count below zero. A feature holds from `since` up to, but without, `until`.
"""

from __future__ import annotations

import re

from sagnac.languages.options import Options
from sagnac.source.diagnostics import Diagnostics, Refusal
from sagnac.source.structs import Struct
from sagnac.source.text import Span

V2019, V2020, NEWEST = -2, -1, 73
NEVER = NEWEST + 1
YEARS = {"2019": V2019, "2020": V2020, "2021": 19, "2022": 45, "2023": 60}


class Feature(Struct, frozen=True):
    since: int
    until: int
    # For a spelling: what it is called, and what to write in a dialect that lacks it.
    what: str = ""
    instead: str | None = None


FEATURES = {
    # Spellings. Without a dialect, all are accepted.
    "mtz": Feature(V2019, V2020, "`mtz`", "write `mutez`"),
    "tez": Feature(V2020, NEVER, "this amount's suffix", "write millionths, with `mtz`"),
    "fail": Feature(V2019, V2020, "`fail`", 'write `failwith ("…")`'),
    "manual": Feature(V2019, V2020, "this spelling of the manual's"),
    "procedure": Feature(V2019, V2020, "this keyword", "write `function`"),
    "bare payload": Feature(V2019, 36, "a constructor's argument without parentheses"),
    "local declarations": Feature(V2019, V2020, "a declaration before the block", "move it in"),
    "attributes": Feature(V2020, 3, "`attributes […]`", "write `[@inline]` before a declaration"),
    "attribute": Feature(2, NEVER, "`[@…]`"),
    "spaced attribute": Feature(35, NEVER, "a space in an attribute", "write a colon"),
    "module": Feature(8, NEVER, "`module`"),
    "end": Feature(V2019, 36, "closing this with `end`", "put its parts in `[ … ]`"),
    "lone if": Feature(36, NEVER, "`if` without `else`", "add `else skip`"),
    # Refusals. Without a dialect, the first six are warnings.
    "constants are fixed": Feature(17, NEVER),
    "no captured var": Feature(17, NEVER),
    "captured constants are fixed": Feature(53, NEVER),
    "no useless wildcard": Feature(47, NEVER),
    "no covered pattern": Feature(47, NEVER),
    "payloads are matched": Feature(14, NEVER),
    "tail calls only": Feature(V2019, 61),
    "every self is checked": Feature(V2019, 48),
    "fixed counters": Feature(53, NEVER),
    # Meanings. Without a dialect, the newest holds, but see `_DATED` and `FALLBACKS`.
    "annotations": Feature(V2020, NEVER),
    "annotations start small": Feature(V2020, 24),
    "comb annotations start small": Feature(0, 24),
    "empty annotations are ignored": Feature(V2019, 54),
    "currying": Feature(62, NEVER),
    "plain tez subtraction": Feature(V2019, 42),
    "plain tickets": Feature(V2019, 59),
    "plain sapling update": Feature(V2019, 47),
    "twins share a layout": Feature(2, 41),
    "variants have no twins": Feature(40, 41),
    "context names win": Feature(V2019, 42),
    "bounds are read again": Feature(V2019, 53),
    "block expressions copy": Feature(V2019, 53),
    "declared blocks copy": Feature(V2019, 42),
    "collection comes first": Feature(V2019, V2020),
    "unused constants are dropped": Feature(22, NEVER),
    "view": Feature(28, NEVER),
    "entry": Feature(62, NEVER),
    "GET_FORCE": Feature(V2019, V2020),
    "ASSERT_SOME": Feature(V2019, 26),
    "failure names the entrypoint": Feature(V2019, 5),
}

# Old meanings that are tried, latest first, when the source does not check under the new. With
# each are the versions in which `--protocol` chose, so that either may have been meant.
FALLBACKS = {
    "plain tickets": range(55, 62),
    "plain sapling update": range(42, 50),
    "plain tez subtraction": range(38, 47),
    "twins share a layout": range(0),
    "currying": range(0),
    "collection comes first": range(V2019, V2020),
}

# Meanings that no type tells apart. Without a dialect, a source whose spellings only older
# versions read gets theirs.
_DATED = (
    "bounds are read again",
    "block expressions copy",
    "declared blocks copy",
    "empty annotations are ignored",
    "twins share a layout",
)


class Dialect(Struct, frozen=True):
    version: int | None = None
    strict: bool = False
    style: str | None = None
    # Meanings that are the opposite of the version's own.
    reversed: frozenset[str] = frozenset()
    # The versions that have all of the source's spellings.
    spelt_for: range = range(V2019, NEVER)

    @property
    def name(self) -> str:
        if self.version is None or self.version >= 0:
            return f"LIGO 0.{NEWEST if self.version is None else self.version}"
        return f"the PascaLIGO of {2019 if self.version == V2019 else 2020}"

    def has(self, feature: str) -> bool:
        if self.strict and feature == "plain tez subtraction":
            return True
        row = FEATURES[feature]
        version = NEWEST if self.version is None else self.version
        if feature in _DATED and self._was_written_for(feature):
            version = row.since
        # Hardly any PascaLIGO was written for the last versions, which curried its functions.
        holds = row.since <= version < row.until and (feature, self.version) != ("currying", None)
        return holds != (feature in self.reversed)

    def surely_has(self, feature: str) -> bool:
        """Whether the dialect that is given, or else the source's spellings, call for this."""
        return self.refuses(feature) or self._was_written_for(feature)

    def _was_written_for(self, feature: str) -> bool:
        """Whether, with no dialect given, every version that reads the source has this."""
        row, versions = FEATURES[feature], self.spelt_for
        # The spellings of 2019 are also the manual's, whose readers expect no version's quirks.
        if self.version is not None or self.strict or not versions or versions[-1] == V2019:
            return False
        return row.since <= versions[0] and versions[-1] < row.until

    def refuses(self, feature: str) -> bool:
        """Whether a later version's refusal is an error, rather than a warning."""
        return self.version is not None and self.has(feature)

    def require(self, feature: str, span: Span, diagnostics: Diagnostics) -> None:
        if not self.has(feature):
            row = FEATURES[feature]
            diagnostics.error(span, f"{row.what} is not part of {self.name}", row.instead)

    def may_reverse(self, feature: str) -> bool:
        return self.version is None or self.version in FALLBACKS[feature]


def dialect_of(options: Options) -> Dialect:
    style = options.style or ("verbose" if options.strict else None)
    return Dialect(_version(options.dialect), options.strict, style)


def _version(name: str | None) -> int | None:
    if name is None or name in YEARS:
        return None if name is None else YEARS[name]
    found = re.fullmatch(r"v?0\.(\d\d?)(\.\d+)?", name)
    if found is None or int(found[1]) > NEWEST:
        hint = f"give a year from 2019 to 2023, or a LIGO version from 0.1.0 to 0.{NEWEST}.0"
        raise Refusal.at(None, f"`{name}` is not a dialect of PascaLIGO", hint)
    return int(found[1])
