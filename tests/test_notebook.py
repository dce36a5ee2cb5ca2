"""What a notebook gets is still a plain result. test_site.py has the example notebook in a real kernel."""

import pickle

import pandas as pd
from IPython.lib.pretty import pretty

import optbench
from optbench import notebook


def test_what_a_notebook_shows_is_still_a_text_a_frame_or_a_path(monkeypatch):
    runs = optbench.run({"methods": ["SM", "BB"], "functions": "Hager", "dimensions": [10, 20]}, "out")
    monkeypatch.setattr(notebook, "is_running", lambda: True)

    text = optbench.table(runs, format="latex")
    assert isinstance(text, notebook.ShownText) and pickle.loads(pickle.dumps(text)) == text
    assert pretty(text).startswith("% Needs") and "\n\\begin{table}" in pretty(text)

    shares = optbench.profile(runs)
    assert isinstance(shares, notebook.ShownProfile) and type(shares.head()) is pd.DataFrame
    assert list(shares) == ["SM", "BB"] and shares.attrs["problems"] == 2
    assert pickle.loads(pickle.dumps(shares)).equals(shares)

    page = optbench.report(runs)
    assert isinstance(page, notebook.ShownPage) and (page.parent / "runs.jsonl").exists()
