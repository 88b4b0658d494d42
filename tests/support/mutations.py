"""Seeded damage to bytes and to documents."""

import copy

ODD_VALUES = [
    *(0, -1, 1, 2, 0.5, 1e-9, 1e-300, 1e6, 1e12, 1e308, 10**30, True, None),
    *(
        "",
        " ",
        "nan",
        "-inf",
        "1e999",
        "9:00",
        "25:61",
        "0:00 +9999d",
        "5 kg",
        "1,5",
        "100%",
        "a",
        "hub",
        "../..",
        "x" * 5000,
    ),
    *("\0", "\ud800", "١٢", "²", "=1+1", "2026-13-45 9:00", "12°99'N", "*", "<<"),
    *(
        [],
        {},
        [[]],
        [0, 0],
        [1e12, -1e12],
        [None],
        {"lat": 90, "lon": 180},
        {"uniform": [5, 1]},
        {"choice": [{}]},
        {"file": "."},
    ),
]
_ODD_BYTES = [
    *(bytes([byte]) for byte in b"\0\n\r\t \"',;:-.[]{}&*#!|>%@\\09e"),
    *(
        b"\xff",
        b"\xef\xbb\xbf",
        b"\xc2\xa0",
        b"\xed\xa0\x80",
        b"1e999",
        b"NaN",
        b"null",
        b"9" * 400,
        b"[" * 2000,
        b"\\ud800",
    ),
]


def damaged_bytes(data, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        start = rng.randrange(len(data) + 1)
        end, other = (
            start + rng.choice([0, 0, 1, 1, 3, 20, len(data) * (rng.random() < 0.2)]),
            rng.randrange(len(data) + 1),
        )
        data = (
            data[:start]
            + rng.choice([b"", rng.choice(_ODD_BYTES), rng.choice(_ODD_BYTES), data[other : other + 25]])
            + data[end:]
        )
    return data


def _slots(node):
    for key in list(node) if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ():
        yield node, key
        yield from _slots(node[key])


def damaged_document(document, rng):
    """With a value or two removed, made odd, or swapped for another of the document's."""
    document = copy.deepcopy(document)
    for _ in range(rng.choice([1, 1, 2])):
        slots = list(_slots(document)) or [({0: 0}, 0)]
        (parent, key), (donor, their_key), chance = rng.choice(slots), rng.choice(slots), rng.random()
        if chance < 0.15:
            del parent[key]
        else:
            parent[key] = copy.deepcopy(donor[their_key] if chance < 0.35 else rng.choice(ODD_VALUES))
    return document
