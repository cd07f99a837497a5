from pathlib import Path

import pytest

from app.config import Config, ConfigError, load_config


def test_flags_override_variables_which_override_the_file(tmp_path, monkeypatch):
    file = tmp_path / "shop.toml"
    file.write_text('\ufeffport = 1\nworkers = 1\nhost = "::"\ndata = "store"\nmax-body-mb = 5')
    monkeypatch.setenv("GRAMCART_PORT", "2")
    monkeypatch.setenv("GRAMCART_WORKERS", "7")
    expected = Config(port=3, workers=7, host="::", data=tmp_path / "store", max_body_mb=5)
    assert load_config(file, port=3, workers=None) == expected


def test_variables_are_read_as_people_write_them(monkeypatch):
    monkeypatch.setenv("GRAMCART_ANALYTICS", "Off")
    monkeypatch.setenv("GRAMCART_ADMIN_KEY", "12345\n")
    monkeypatch.setenv("GRAMCART_SEARCH_KEY", "")
    monkeypatch.setenv("GRAMCART_CORS_ORIGINS", "https://a.example/, https://b.example")
    origins = ("https://a.example", "https://b.example")
    assert load_config() == Config(analytics=False, admin_key="12345", cors_origins=origins)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("wokers = 2", "Did you mean 'workers'"),
        ("workers = 0", "Invalid workers in .*shop.toml"),
        ("data = 3", "Invalid data in"),
        ("port = ", "not valid TOML"),
        ('admin_key = "a"\nsearch_key = "a"', "must differ"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(tmp_path, content, message):
    (tmp_path / "shop.toml").write_text(content)
    with pytest.raises(ConfigError, match=message):
        load_config(tmp_path / "shop.toml")


def test_keys_are_not_shown(monkeypatch):
    assert "hush" not in repr(Config(admin_key="hush"))
    monkeypatch.setenv("GRAMCART_ADMIN_KEY", "hush hush")
    with pytest.raises(ConfigError, match="GRAMCART_ADMIN_KEY") as caught:
        load_config()
    assert "hush" not in str(caught.value)


def test_the_example_file_shows_the_defaults():
    assert load_config(Path(__file__).parents[2] / "config" / "gramcart.toml") == Config()
