import pytest

from kahouadji_cli.cli import printing


@pytest.mark.parametrize(
    ("seconds", "expected"),
    [([20, 21, 22, 23], []), ([1, 6, 11, 17], []), ([10, 20, 30, 40, 50, 60], [3, 6])],
)
def test_a_log_hears_of_progress_only_with_long_to_go(seconds, expected, monkeypatch, capsys):
    monkeypatch.setattr(printing, "time", type("Clock", (), {"monotonic": iter(seconds).__next__}))
    with printing.progress(len(seconds)) as advance:
        for _ in seconds:
            advance()
    assert capsys.readouterr().err.splitlines() == [
        f"{done} of {len(seconds)} series done." for done in expected
    ]
