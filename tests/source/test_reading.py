from pathlib import Path

import pytest

from sagnac.source.diagnostics import Refusal
from sagnac.source.limits import MAX_SOURCE_BYTES
from sagnac.source.reading import decode_source, read_source

TEXT = "// caf\u00e9 \u201cx\u201d\nconst a = 1\n"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_encodings_and_newlines_give_one_text(encoding: str, newline: str) -> None:
    assert decode_source("a", TEXT.replace("\n", newline).encode(encoding)).text == TEXT


def test_big_endian_utf16() -> None:
    assert decode_source("a", ("\ufeff" + TEXT).encode("utf-16-be")).text == TEXT


def test_utf16_without_a_mark_is_refused_with_the_fix() -> None:
    with pytest.raises(Refusal, match="save it as UTF-8"):
        decode_source("a", TEXT.encode("utf-16-le"))


def test_the_size_limit() -> None:
    assert len(decode_source("a", b" " * MAX_SOURCE_BYTES).text) == MAX_SOURCE_BYTES
    with pytest.raises(Refusal, match="a:1:1: error: .* 8 MB"):
        decode_source("a", b" " * (MAX_SOURCE_BYTES + 1))


def test_a_missing_file_suggests_its_neighbour(tmp_path: Path) -> None:
    (tmp_path / "token.ligo").write_text("")
    with pytest.raises(Refusal, match=r"no such file\n.*token\.ligo\?"):
        read_source(tmp_path / "tokn.ligo")


def test_a_folder_is_refused(tmp_path: Path) -> None:
    with pytest.raises(Refusal, match="cannot read"):
        read_source(tmp_path)
