import gpusim


def test_every_public_name_is_found():
    assert sorted(gpusim._MODULES) == sorted(gpusim.__all__)
    assert all(getattr(gpusim, name).__name__ == name for name in gpusim.__all__)
    assert not hasattr(gpusim, "simulat")
