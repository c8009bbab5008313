"""Tables for notebooks, which typeset what stands between dollar signs."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence


class Tex(str):
    """Mathematics, as opposed to text."""

    __slots__ = ()


def _cell(tag: str, content: str) -> str:
    if isinstance(content, Tex):
        return f"<{tag}>${html.escape(content)}$</{tag}>"
    return f'<{tag} class="tex2jax_ignore mathjax_ignore">{html.escape(content)}</{tag}>'


def table_html(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    body = "".join(f"<tr>{''.join(_cell('td', cell) for cell in row)}</tr>" for row in rows)
    return (
        f"<table><thead><tr>{''.join(_cell('th', cell) for cell in header)}</tr></thead><tbody>{body}"
        "</tbody></table>"
    )


def paragraphs_html(texts: Iterable[str]) -> str:
    return "".join(_cell("p", text) for text in texts)
