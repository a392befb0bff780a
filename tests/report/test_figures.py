"""The SVG and PDF files."""

from xml.etree import ElementTree

from dayahead.report import FIGURE_FILES, FIGURE_NAMES
from dayahead.report.figures import write_figures
from dayahead.scenarios import vary
from tests.report.grids import (
    EXAMPLE_2,
    HOSTILE_NAMES,
    OWNED,
    along_sweep,
    copied,
    enlarged,
    fail,
    named,
    solve,
)

NOTHING = "These runs have nothing to show here."


def texts(folder, name):
    """Parsing also shows that the file is sound XML."""
    return " ".join(ElementTree.parse(folder / f"{name}.svg").getroot().itertext())


def test_every_figure_is_drawn_with_its_numbers(example_1, example_2, two_zones, sweep, tmp_path):
    write_figures([*example_1, *example_2, *two_zones, *sweep], tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == set(FIGURE_FILES)
    for name in FIGURE_NAMES:
        assert "Convex hull" in texts(tmp_path, name)
        assert (tmp_path / f"{name}.pdf").read_bytes().startswith(b"%PDF-")
    assert {"6,570", "5,330", "11,720"} <= set(texts(tmp_path, "costs").split())
    assert "Small markets: 3 markets" in texts(tmp_path, "costs")
    assert "Demand scale" in texts(tmp_path, "sweeps")
    assert "replaces the European rule" in texts(tmp_path, "gains")


def test_the_baseline_and_the_gain_from_overbidding(tmp_path):
    runs = solve(OWNED, tmp_path / "a")
    marked = vary(OWNED, who={"unit": "PLANT"}, markup=0.5)
    runs += solve(marked, tmp_path / "b", **along_sweep(0.5, "markup"))
    write_figures(runs, tmp_path, "ip")
    assert "replaces IP pricing" in texts(tmp_path, "gains")
    assert "Gain from overbidding" in texts(tmp_path, "sweeps")
    # With one period, prices do not vary.
    assert texts(tmp_path, "volatility").strip() == NOTHING


def test_made_up_books_are_labelled_and_give_way_to_real_ones(tmp_path):
    made_up = solve(named("made-up", enlarged(EXAMPLE_2), synthetic=True), tmp_path / "a")
    write_figures(made_up, tmp_path)
    for name in set(FIGURE_NAMES) - {"sweeps", "volatility"}:
        assert "synthetic" in texts(tmp_path, name).lower()
    real = copied(made_up, tmp_path / "b", instance="real", synthetic=False, status="feasible")
    write_figures([*made_up, *real], tmp_path)
    for name in set(FIGURE_NAMES) - {"sweeps", "volatility"}:
        assert "synthetic" not in texts(tmp_path, name).lower()
        assert "unproved" in texts(tmp_path, name)


def test_without_results_every_file_says_so(tmp_path):
    for runs in ([], fail("broken", tmp_path / "runs")):
        folder = tmp_path / str(len(runs))
        write_figures(runs, folder)
        assert {texts(folder, name).strip() for name in FIGURE_NAMES} == {NOTHING}


def test_names_stay_text(hostile, tmp_path):
    bell = copied(hostile[:3], tmp_path / "a", instance="bell\x07")
    write_figures([*hostile, *bell], tmp_path)
    for name in FIGURE_NAMES:
        elements = ElementTree.parse(tmp_path / f"{name}.svg").iter()
        tags = {element.tag.rpartition("}")[2] for element in elements}
        assert not tags & {"script", "img", "image", "a"}
    labels = texts(tmp_path, "price_differences")
    assert all(name[:12] in labels for name in HOSTILE_NAMES)
