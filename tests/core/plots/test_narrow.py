"""A chart on a phone shows the same numbers, and users' words stay text."""

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from dmrcs.core.plots.narrow import narrowed, wrapped
from dmrcs.core.plots.theme import plain, styled


def test_plots_side_by_side_stack_with_their_titles_and_the_figure_is_untouched():
    figure = make_subplots(cols=3, shared_yaxes=True, subplot_titles=["a", "b", "c"])
    for column in (1, 2, 3):
        figure.add_trace(go.Scatter(y=[column, 5]), row=1, col=column)
    before = styled(figure).to_json()
    spec = narrowed(figure)
    layout, suffixes = spec["layout"], ("", "2", "3")
    assert [layout[f"xaxis{each}"]["domain"] for each in suffixes] == [[0, 1]] * 3
    edges = [edge for each in suffixes for edge in layout[f"yaxis{each}"]["domain"][::-1]]
    assert edges == sorted(set(edges), reverse=True)
    assert [note["yref"] for note in layout["annotations"]] == [f"y{n} domain" for n in suffixes]
    assert spec["data"] == figure.to_dict()["data"] and figure.to_json() == before


def test_wrapping_keeps_words_whole_and_markup_escaped():
    assert wrapped(plain("<b>Unavailability</b> in $ & %{x}"), 8).split("<br>") == [
        plain(line) for line in ("<b>Unavailability</b>", "in $ &", "%{x}")
    ]
