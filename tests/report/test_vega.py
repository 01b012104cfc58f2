import pytest

from lpdc.report import vega


@pytest.fixture
def bundlings(monkeypatch, tmp_path):
    calls = []
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(vega.vl_convert, "javascript_bundle", lambda *_: calls.append(1) or "js")
    return calls


def test_the_script_is_bundled_once_and_again_if_its_copy_is_cut_short(bundlings, tmp_path):
    script = vega.vega_script()
    assert (vega.vega_script(), len(bundlings)) == (script, 1)
    (kept,) = tmp_path.rglob("*.js")
    kept.write_text(script[:-5])
    assert (vega.vega_script(), len(bundlings)) == (script, 2)


def test_no_cache_is_needed(bundlings, tmp_path):
    (tmp_path / "lpdc").write_text("a file in the folder's place")
    assert vega.vega_script().startswith("js")
