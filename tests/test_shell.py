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


def test_a_line_break_in_a_claim_does_not_split_its_row(cli, tmp_path):
    path = tmp_path / "claims.toml"
    path.write_text(
        'version = 1\n[[claims]]\nname = "two\\nlines"\nsource = "a\\r\\n b\\u2028c"\nnote = "x\\ny"\n'
        'claim = "1 == 2"\nexpect = "refuted"\n[[claims]]\nclaim = "1 ==\\n1"\n'
    )
    lines = cli("verify --claims", path).out.splitlines()
    assert lines[1] == "two lines  refuted        1  a b c"
    assert lines[-3:-1] == ["    x y", "1 == 1     holds          1"]
    assert cli("verify --json --claims", path).json["claims"][0]["name"] == "two\nlines"


def test_a_vast_argument_is_shortened_in_text_only(cli):
    line = "cdf 10^20000 -n 3 -k 1 -t 2"
    assert "cdf(10000000…00000000, 20,001 digits)  1" in cli(line).out
    assert list(cli(line, "--json").json["values"]) == [f"cdf(1{'0' * 20000})"]
