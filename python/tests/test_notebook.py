import shutil
from pathlib import Path

import nbclient
import nbformat
from nbformat import v4


def test_a_notebook_shows_the_table_and_each_plot_once(prices, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    sources = [
        "import svpf\n"
        "result = svpf.filter(svpf.read('prices.csv'), particles=2000, progress=False)\n"
        "result",
        "result.plot()",
        "figure = result.plot()",
        "for _ in range(2): result.plot()",
    ]
    notebook = v4.new_notebook(cells=[v4.new_code_cell(source) for source in sources])
    nbclient.execute(notebook)

    def shown(cell, kind):
        return [each.data[kind] for each in cell.outputs if kind in each.get("data", {})]

    (table,) = shown(notebook.cells[0], "text/html")
    assert "Log-likelihood" in table
    assert [len(shown(cell, "image/png")) for cell in notebook.cells] == [0, 1, 1, 2]


def test_the_worked_notebook_runs(example, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    shutil.copy(example, ".")
    notebook = nbformat.read(example.with_name("tour.ipynb"), 4)
    nbclient.execute(notebook)
    outputs = [each for cell in notebook.cells for each in cell.get("outputs", [])]
    assert sum("image/png" in each.get("data", {}) for each in outputs) == 4
    assert "Density of the pits" in Path("eurusd.html").read_text()


def test_the_notebook_of_a_model_of_ones_own_runs(example, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    shutil.copy(example, ".")
    notebook = nbformat.read(example.with_name("own_model.ipynb"), 4)
    nbclient.execute(notebook)
    outputs = [each.get("data", {}) for cell in notebook.cells for each in cell.get("outputs", [])]
    assert sum("image/png" in each for each in outputs) == 4
    ranking = [each["text/html"] for each in outputs if "text/html" in each][-1]
    assert "Jumps" in ranking and "sv2" in ranking
