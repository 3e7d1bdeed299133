"""What a notebook shows. Every function here takes plain text, and escapes it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape

_COLOURS = {"yes": "#2e9e4f", "no": "#d9534f", "unknown": "#c98a00"}
_CELL = ' style="text-align: left; padding: 0.1em 0.8em; border: 1px solid #8884"'
# A notebook would take what stands between two dollar signs for a formula.
_PROSE = ' class="tex2jax_ignore mathjax_ignore"'
# A value can have megabytes.
_LENGTH = 2000


def _shortened(text: str) -> str:
    return escape(text if len(text) <= _LENGTH else text[:_LENGTH] + "...")


def code(text: str) -> str:
    """Program text within a line."""
    return f'<code style="white-space: pre-wrap">{_shortened(text)}</code>'


def paragraph(text: str) -> str:
    """A sentence."""
    return f"<p{_PROSE}>{_shortened(text)}</p>"


def block(text: str) -> str:
    """Lines that keep their shape."""
    return f"<pre>{escape(text)}</pre>"


def headline(question: str, verdict: str, rest: str) -> str:
    """What was asked, and the verdict in its colour."""
    word = f'<strong style="color: {_COLOURS[verdict]}">{verdict}</strong>'
    return f"<p{_PROSE}>{code(question)} {word}{_shortened(rest)}</p>"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table of program text."""
    head = "".join(f"<th{_CELL}>{escape(name)}</th>" for name in header)
    body = "".join("<tr>" + "".join(f"<td{_CELL}>{code(cell)}</td>" for cell in row) + "</tr>" for row in rows)
    return f'<table style="border-collapse: collapse"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'


def timeline(lines: Sequence[str]) -> str:
    """A row for each step, and then how the steps go on."""
    *steps, ending = lines
    return table(["time", "what has changed"], (step.split(": ", 1) for step in steps)) + paragraph(ending)


def frame(page: str) -> str:
    """A whole page, kept apart from the styles and the scripts of the notebook."""
    # Without a base of its own, a link within the page would lead to the notebook.
    page = page.replace("<head>", '<head><base href="about:srcdoc">', 1)
    style = "width: 100%; height: 30em; border: 1px solid #8884; resize: vertical"
    return f'<iframe sandbox="allow-same-origin" title="proof" style="{style}" srcdoc="{escape(page)}"></iframe>'
