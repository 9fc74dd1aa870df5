import re

import matplotlib
import numpy as np
import pytest

from formflight.errors import InputError
from formflight.reports import page, style

MARKUP = '"><script>x</script>'
BROKEN_MATHTEXT = r"_$\nonsense{$"


def labelled_figure(text):
    figure, (lines, bars) = style.new_figure(1, 2)
    lines.semilogy([1, 2], [1, 1000], label=text)
    lines.set_title(text)
    bars.bar([f"{text}{index}" for index in range(3)], [1, 2, 3])
    style.add_legend(figure)
    return figure


def test_every_block_escapes_its_text_and_nothing_is_fetched():
    blocks = [
        page.Paragraph(MARKUP),
        page.Headlines([page.Headline(MARKUP, MARKUP, MARKUP, MARKUP)]),
        page.Notice(MARKUP),
        page.Table([MARKUP], [[MARKUP]], MARKUP),
        page.SideBySide([page.Plot(labelled_figure(MARKUP), MARKUP), page.Preformatted(MARKUP)]),
        page.Preformatted(MARKUP, MARKUP),
    ]
    html = page.Page(MARKUP, [page.Section(MARKUP, blocks)], MARKUP, MARKUP, MARKUP).html()
    assert "<script" not in html
    assert html.count("&lt;script&gt;x") == 21
    assert all(link.startswith("data:") for link in re.findall(r'(?:src|href)="(.*?)"', html))


@pytest.mark.parametrize(
    ("suffix", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF"), ("png", b"\x89PNG")]
)
def test_text_is_never_mathtext_and_settings_are_untouched(tmp_path, suffix, start):
    settings = matplotlib.rcParams.copy()
    figure = labelled_figure(BROKEN_MATHTEXT)
    style.save_figure(figure, tmp_path / f"figure.{suffix}")
    assert (tmp_path / f"figure.{suffix}").read_bytes().startswith(start)
    assert [text.get_text() for text in figure.legends[0].get_texts()] == [BROKEN_MATHTEXT]
    assert "100" in [label.get_text() for label in figure.axes[0].get_yticklabels()]
    assert dict.__eq__(matplotlib.rcParams, settings)


def test_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(InputError, match="svg, pdf, png"):
        style.save_figure(labelled_figure("x"), tmp_path / "figure.doc")


def test_dense_data_keeps_a_figure_small():
    figure, (panel,) = style.new_figure()
    panel.scatter(*np.random.default_rng(0).normal(size=(2, 20_000)), s=2)
    assert len(style.figure_bytes(figure)) < 400_000  # 2 MB as vectors


def test_twenty_deputies_look_different():
    assert len({str(style.series_style(index)) for index in range(20)}) == 20


@pytest.mark.parametrize(
    ("value", "text"),
    [(2.149, "2.15"), (-0.01234, "-0.0123"), (9.999, "10.0"), (12345.6, "12346"), (np.inf, "–")],
)
def test_number(value, text):
    assert page.number(value) == text
