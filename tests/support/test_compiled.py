import pytest

from formflight.support.compiled import cache_that_lacks, kernel


def double(value):
    return 2 * value


def flip_a_bit(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize("damage", [flip_a_bit, lambda content: content[:50], lambda content: b""])
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_kernel_is_compiled_again(tmp_path, monkeypatch, suffix, damage):
    def loaded_from_the_cache():
        compiled = kernel(double)
        assert compiled(21) == 42
        return bool(compiled.stats.cache_hits)

    monkeypatch.setenv("FORMFLIGHT_CACHE", str(tmp_path))
    assert not loaded_from_the_cache()
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert not loaded_from_the_cache()
    assert loaded_from_the_cache()


def test_a_cache_lacks_a_kernel_until_any_process_has_compiled_it(tmp_path, monkeypatch):
    monkeypatch.setenv("FORMFLIGHT_CACHE", str(tmp_path))
    here, elsewhere = kernel(double), kernel(double)
    assert cache_that_lacks(here) == tmp_path
    elsewhere(1)
    assert cache_that_lacks(here) is None
