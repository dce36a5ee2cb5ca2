"""Damages a sample at random, word by word and line by line."""

import re

ODD_VALUES = [
    *(
        "",
        "0",
        "-1",
        "1",
        "2",
        "0.5",
        "-0",
        "1e308",
        "-1e308",
        "1e309",
        "1e-320",
        "9" * 30,
        "9" * 400,
        "1" * 5000,
    ),
    *("nan", "inf", "-inf", ".inf", "1,000", "1.000", "1 000", "1_0", "1d3", "0x10", "1e", "1e99999999999"),
    *(
        "\u0663",
        "\u00b2",
        "\u2460",
        "\u00bd",
        "\u0130",
        "\u00df",
        "\U0001f600",
        "\u200b",
        "\u2028",
        "\x85",
        "\x00",
    ),
    *("\t", "\n", "\r", " ", "  ", "\\", '"', "'", "%", "%s", "{}", "{0}", *"()[]{}<>,;:.-+*/^=&|#!?~$_"),
]


def _words(text):
    return re.findall(r"\d+(?:\.\d+)?|\w+|\s+|.", text, re.DOTALL)


def damaged(rng, samples, pieces, longest=0):
    """With `longest`, one case in ten repeats a piece up to that length, which finds slow patterns."""
    words = _words(rng.choice(samples))
    for _ in range(rng.choice((1, 1, 1, 2, 2, 3, 6))):
        words = words or [""]
        at = rng.randrange(len(words))
        new = rng.choice(rng.choice((ODD_VALUES, pieces, _words(rng.choice(samples)))))
        lines = "".join(words).split("\n")
        line = rng.randrange(len(lines))
        match rng.randrange(8):
            case 0:
                words.insert(at, new)
            case 1:
                del words[at : at + rng.choice((1, 1, 2, 5, 1000))]
            case 2:
                lines[line : line + rng.randrange(2)] = rng.choices(
                    rng.choice(samples).split("\n"), k=rng.randrange(2)
                )
                words = _words("\n".join(lines))
            case 3:
                words = [new if word == words[at] else word for word in words]
            case _:
                words[rng.choice([k for k, word in enumerate(words) if word[:1].isalnum()] or [at])] = new
    if longest and words and rng.randrange(10) == 0:
        at = rng.randrange(len(words))
        piece = rng.choice(
            ["".join(words[at : at + rng.choice((1, 2, 3, 8, 30))]), rng.choice([*ODD_VALUES, *pieces])]
        )
        words.insert(at, piece * ((longest - sum(map(len, words))) // max(len(piece.encode()), 1)))
    return "".join(words)
