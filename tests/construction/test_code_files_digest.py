from gpusim.construction.code_files.constructor import CodeFile

ORDER = [0, 1, 2, 4, 8, 3, 5, 6, 9, 10, 12, 7, 11, 13, 14, 15]


def digests(path, order, separator):
    path.parent.mkdir()
    path.write_bytes(separator.join(map(str, order)).encode())
    return CodeFile(path).digest, CodeFile(path).fitted(16, 8).digest


def test_the_digest_follows_the_code_and_not_the_file(tmp_path):
    first = digests(tmp_path / "a/code.pc", ORDER, "\n")
    assert digests(tmp_path / "b/other.txt", ORDER, "\r\n") == first
    swapped = [*ORDER[:7], 9, 6, *ORDER[9:]]
    assert not set(digests(tmp_path / "c/code.pc", swapped, "\n")) & set(first)
