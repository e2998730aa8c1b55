"""Hypothesis strategies for the ways in which files are saved and damaged."""

from hypothesis import strategies as st

LINE_ENDINGS = st.sampled_from(["\n", "\r\n", "\r", "\r\r\n", "\n\n", "\r\n\r\n"])
ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp932", "gbk", "cp1252"])
_AWKWARD = [b"", b"\n", b"\r", b",", b";", b"\t", b'"', b"#", b"-", b".", b"e", b"0", b" ", b"nan", b"e999", b"9" * 400]


@st.composite
def damaged(draw, content):
    """Return the bytes with a few stretches replaced, and perhaps cut short."""
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(content)))
        patch = draw(st.sampled_from(_AWKWARD) | st.binary(max_size=4))
        content = content[:start] + patch + content[start + draw(st.sampled_from([0, 1, 3, 40, len(content)])) :]
    return content
