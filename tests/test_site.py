"""The site script, on a two-page project."""

import importlib
import shutil
from pathlib import Path

import pytest
import yaml
from fastcore.nbio import mk_cell, new_nb, write_nb

ROOT = Path(__file__).parents[1]

SHAPES = """#| export
class Shape:
    "Anything flat."

    def __init__(
        self,
        colour: str,  # as a word
    ) -> None:
        self.colour = colour


class Square(Shape):
    "Four equal sides."

    def area(self) -> int:
        "Side times side."
        return 4
"""


@pytest.fixture
def build(tmp_path, monkeypatch):
    "Builds the project with the given cells on its landing page; returns its defects and HTML."
    monkeypatch.syspath_prepend(ROOT / "scripts")
    (tmp_path / "nbs" / "deep").mkdir(parents=True)
    for name in ("styles.css", "favicon.svg"):
        shutil.copy(ROOT / "nbs" / name, tmp_path / "nbs")

    def build(*cells, sidebar=("index.ipynb", "deep/shapes.ipynb")):
        config = yaml.safe_load((ROOT / "_quarto.yml").read_text("utf-8"))
        config["website"].update(navbar={}, sidebar={"contents": list(sidebar)})
        (tmp_path / "_quarto.yml").write_text(yaml.safe_dump(config))
        pages = {"index": cells, "deep/shapes": [mk_cell(SHAPES), mk_cell("#| hide\nsecret = 1")]}
        for name, body in pages.items():
            write_nb(
                new_nb([text("# Title\n\n> Summary\n\nOpening words."), *body]),
                tmp_path / "nbs" / f"{name}.ipynb",
            )
        defects = importlib.import_module("build_site").build(tmp_path, "smalldocs")
        return defects, *((tmp_path / "_docs" / f"{n}.html").read_text("utf-8") for n in pages)

    return build


def text(markdown):
    return mk_cell(markdown, "markdown")


def test_names_link_to_entries_that_show_arguments_and_source(build):
    defects, index, shapes = build(text("A `Square`, and [`Shape`](deep/shapes.ipynb)."))
    assert defects == []
    assert 'deep/shapes.html#api-Square"' in index
    assert "#api-Shape" not in index  # it was a link already
    square = shapes[shapes.index('id="api-Square"') :].split("Source of")[0]
    assert "as a word" in square and "Side times side" in square
    assert "Source of Shape, Square" in shapes
    assert "Summary" in shapes and "Opening words." in shapes
    assert "secret" not in shapes


def test_reexported_names_become_a_table(build):
    defects, index, _ = build(mk_cell('#| export\n_all_ = ["Square"]'))
    assert defects == []
    assert "Four equal sides." in index and "#api-Square" in index


@pytest.mark.parametrize(
    ("markdown", "defect"),
    [
        ("[gone](deep/gone.ipynb)", "does not exist"),
        ("[gone](deep/shapes.ipynb#gone)", "anchor that does not exist"),
        ("[outside](../_quarto.yml)", "does not exist"),
        ("![a picture](gone.png)", "gone.png does not exist"),
        ("![](favicon.svg)", "without alt text"),
    ],
)
def test_a_defect_is_reported(build, markdown, defect):
    assert any(defect in line for line in build(text(markdown))[0])


def test_a_notebook_missing_from_the_sidebar_is_reported(build):
    defects = build(sidebar=["index.ipynb"])[0]
    assert defects == [f"{Path('deep/shapes.ipynb')}: not in the sidebar of _quarto.yml"]


def test_a_solution_is_folded_up_to_the_next_heading(build):
    cells = text("**Solution.** Count them."), mk_cell("len(sides)"), text("## Afterwards")
    defects, index, _ = build(*cells)
    solution = index[index.index("callout-tip") : index.index('id="afterwards"')]
    assert defects == [] and ":::" not in index
    assert "collapse" in solution and "Count them." in solution and "sides" in solution


def test_a_widget_saved_from_jupyterlab_becomes_a_captioned_picture(build):
    cell = mk_cell('#| fig-alt: "A wave."\npanel')
    data = {
        "application/vnd.jupyter.widget-view+json": {"model_id": "0"},
        "image/png": "AAAA",
        "text/plain": "A widget: run it.",
    }
    cell.outputs = [{"output_type": "display_data", "data": data, "metadata": {}}]
    defects, index, _ = build(cell)
    assert defects == []
    assert 'alt="A wave."' in index and "<figcaption>A widget: run it." in index


def test_docstring_sections_become_lists_and_not_headings(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "scripts")
    docstring = (
        "Sum.\n\nParameters\n----------\nk : int\n    How\n    many.\n\nExamples\n---\n>>> 1"
    )
    assert importlib.import_module("build_site").as_markdown(docstring) == (
        "Sum.\n\n**Parameters**\n\n- `k : int`: How many.\n\n**Examples**\n\n```python\n>>> 1\n```"
    )
