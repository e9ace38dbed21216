"""How the command behaves in a shell: its options, its streams, its exit codes and what it prints."""

import pytest


@pytest.mark.parametrize(
    ("weights", "looks"),
    [
        ("p_1,p1", ["p_{1}", r"\mathtt{p1}"]),
        ("p_12,p_1_2", ["p_{12}", r"\mathtt{p\_1\_2}"]),
        ("p,p_", [r"\mathtt{p\_}"]),
        ("p,p__2", [r"\mathtt{p\_\_2}"]),
        ("a,b,ab", [r"\mathtt{ab}"]),
        ("lamda,lambda", [r"\lambda", r"\mathtt{lambda}"]),
        ("o,omicron", [r"\mathtt{omicron}"]),
        ("p1,p2,alpha", ["p_{1}", "p_{2}", r"\alpha"]),
    ],
)
def test_different_symbols_look_different(cli, weights, looks):
    out = cli(f"formula mean -w {weights} --latex").out
    assert all(look in out for look in looks)
    assert ("mathtt" in out) == any("mathtt" in look for look in looks)
