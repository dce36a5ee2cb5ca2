"""The account of an experiment, and the manuscript around it."""

import re
import shutil
import subprocess
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import optbench
import testfuncs
from optbench.analysis.comparison import Comparison
from optbench.common import shipped
from optbench.common.prose import Citation, Math, label, parts_of, say
from optbench.engine.metrics import CPU, ITERATIONS
from optbench.engine.protocol import PROTOCOLS, Protocol
from optbench.engine.rules import STOP_KEYS
from optbench.manuscript.figures import plates
from optbench.manuscript.formulas import as_latex
from optbench.methods.catalog import BUILT_IN
from optbench.output.figures.drawing import Look
from optbench.output.html_text import as_mathml
from optbench.output.references import entries, full_reference
from optbench.output.tables.latex_text import escape, typeset
from optbench.results.experiment import Experiment
from optbench.searches.catalog import SEARCHES
from testfuncs.parsing import parse
from testfuncs.registry import COLLECTION
from tests.manuscript.support import account, compiled, exported, latex_of, rows_of, setup_of
from tests.support import write

HOSTILE = r"max(\text{<b>x</b>}) or max(beta_k_PRP, 0)"
SMALL = {"functions": "Hager", "dimensions": 4}
CONFIG = {
    "protocol": "fair",
    "line_search": {"name": "wolfe", "curvature": 0.1},
    "stop": {"norm": 2, "max_iterations": 30},
    "methods": [
        {"method": "CG-HS", "label": "HS+", "latex": r"$\mathrm{HS}^+$", "restart": "powell"},
        *("CG-FR", "CG-PRP+", "CG-DY", "CG-HZ", "CG-DK", "TN"),
        {"method": "L-BFGS", "curvature": 0.9},
        {"method": "BB", "line_search": "zhang-hager"},
        {"method": "GD", "line_search": "exact", "label": "f & $g_1"},
        {"method": "ADSS", "line_search": "armijo", "safeguard": True},
        {"method": "Nesterov", "description": f"takes {HOSTILE}"},
    ],
    "functions": [
        *(
            "Extended Three Exponential Terms",
            "Raydan 1",
            "CUTEst CURLY20",
            {"function": "MGH 1", "dimensions": 2},
        ),
        {"function": "Hager", "start_scale": 10, "perturb": {"repeats": 2}},
        {
            "function": "Bowl",
            "formula": "sum(i*(x[i] - 1)^4, i = 1..n)",
            "start": [0.5, "1/n"],
            "latex": "$Q_4$",
        },
        {"function": "quadratic", "condition": 100},
        "rosex",
    ],
    "dimensions": [30, 40, 50, 60, 70],
    "paired_timing": False,
}


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    return optbench.run(CONFIG, tmp_path_factory.mktemp("runs"))


@pytest.fixture(scope="module")
def paper(runs, tmp_path_factory):
    return exported(runs, tmp_path_factory.mktemp("paper"), metric="NI/NF/CPU").parent


def source_of(folder, pattern):
    return "\n".join(path.read_text("utf-8") for path in sorted(Path(folder).glob(pattern)))


def test_what_is_shared_is_stated_once_and_the_constants_are_in_a_table(runs):
    text = setup_of(runs)
    assert text.count("|g(x + alpha d).d| <= c_2") == 1
    assert not re.search(r"c_[12] = ", text)
    assert re.search(r"In HS\+, the direction is restarted", text)
    assert re.search(r"In ADSS\S*, [^.]*Armijo's test", text)
    assert re.search(r"In TN, [^.]*difference of gradients[^.]*preconditioned", text)
    assert "0.1 max(|x_i|, 1)" in text
    assert "kappa = 100" in text
    assert "standard ones" not in text
    methods = rows_of(runs, "methods")
    assert "c_1 = 0.0001, c_2 = 0.1" in methods["CG-FR"]["Line search"]
    assert "c_2 = 0.9" in methods["L-BFGS(curvature=0.9)"]["Line search"]
    assert methods["CG-HZ"]["Other constants"] == "theta = 2, eta = 0.01"


def test_the_authors_names_and_formulas_are_kept(paper):
    text = source_of(paper, "setup.tex")
    assert r"{$\mathrm{HS}^+$}" in text
    assert r"$f(x) = \sum_{i = 1}^{n} i\,\allowbreak (x_{i} - 1)^{4}$" in text
    assert r"The function {$Q_4$} is" in text
    assert escape(HOSTILE) in text
    assert r"f \& \$g\_1 (GD)~\cite{armijo1966}" in source_of(paper, "tables/methods.tex")
    problems = source_of(paper, "tables/problems.tex")
    assert r"MGH 1 & 2 & $(-1.2,\allowbreak 1)$ & MGH~\cite{more1981}" in problems
    assert re.search(r"\{rosex\} & .* MGH 21", problems)
    assert "30, 40, 50, 60, 70" in problems
    assert "times 10" in problems
    assert "rosex" in source_of(paper, "tables/counts.tex")
    assert "MGH 21" not in source_of(paper, "tables/counts.tex")


def test_the_text_refers_to_every_table_and_figure(paper):
    files = re.findall(r"\\input\{((?:tables|figures)/.*)\}", source_of(paper, "main.tex"))
    labels = [re.search(r"\\label\{(.*?)\}", source_of(paper, name))[1] for name in files]
    text = source_of(paper, "setup.tex") + source_of(paper, "results.tex")
    referred = set(re.findall(r"\\ref\{(.*?)\}", text))
    for first, last in re.findall(r"\\ref\{([^}]*)\} to~\\ref\{([^}]*)\}", text):
        referred.update(labels[labels.index(first) : labels.index(last)])
    assert len(labels) > 8
    assert referred == set(labels)


def test_the_results_name_the_leader_of_the_ranking(paper):
    leader = re.search(r"\\midrule\n(.*?) &", source_of(paper, "tables/ranking.tex"))[1]
    assert f"{leader} ranks first" in source_of(paper, "results.tex")


def test_of_many_methods_only_the_leaders_pairs_are_shown(paper):
    leader = re.search(r"\\midrule\n(.*?) &", source_of(paper, "tables/ranking.tex"))[1]
    rows = source_of(paper, "tables/pairwise.tex").split(r"\midrule")[1].split(r"\bottomrule")[0].strip()
    assert [leader in row for row in rows.splitlines()] == [True] * (len(CONFIG["methods"]) - 1)


def test_the_manuscript_has_no_word_of_a_config_and_no_condition_under_a_table(paper):
    text = re.sub(r"(?m)^%.*", "", source_of(paper, "**/*.tex"))
    assert not re.findall(r"Protocol|gtol|ftol|first.step =|WARNING|TO DO|`", text)
    assert text.count("limit of 30 iterations") == 1
    assert text.count("Bold marks") == 1


def test_the_notes_name_the_limits_that_were_reached(runs):
    notes = " ".join(optbench.table(runs, layout="ranking", format="latex").split())
    assert re.search(rf"{(runs['status'] == 'iteration_limit').sum()} runs [a-z ]+ 30 iterations", notes)
    assert r"$\|g\|_2 \le 10^{-6}$" in notes
    assert "100000" not in notes and "t_e" not in notes


@pytest.mark.parametrize("kind", ["{article}", "[twocolumn]{article}", "[preprint,12pt]{elsarticle}"])
def test_the_manuscript_fits_one_column_and_two(paper, kind):
    if "elsarticle" in kind and not (shutil.which("kpsewhich") and finds("elsarticle.cls")):
        pytest.skip("needs elsarticle")
    shutil.copytree(paper, "paper")
    compiled(Path(write("paper/own.tex", source_of(paper, "main.tex").replace("{article}", kind))))
    bibtex = subprocess.run(["bibtex", "own"], cwd="paper", capture_output=True, text=True)
    assert bibtex.returncode == 0 and "Warning" not in bibtex.stdout


def finds(name):
    return subprocess.run(["kpsewhich", name], capture_output=True).returncode == 0


@pytest.mark.parametrize(
    ("name", "width"),
    [
        ("tadss-as-inferred", None),
        ("sd-vs-aitken", None),
        ("applications", "landscape"),
        ("cutest-baselines", "520pt"),
    ],
)
def test_the_shipped_experiments_compile(name, width):
    compiled(exported(shipped.REFERENCE / name, "paper", metric="f", width=width))
    if width == "landscape":
        assert "sidewaystable" in source_of("paper", "tables/counts.tex")
        assert "sidewaystable" not in source_of("paper", "tables/problems.tex")
        text = source_of("paper", "setup.tex")
        assert text.count("interior nodes") == 1
        assert "define the function" not in text


def test_times_from_two_processors_are_not_profiled():
    runs = optbench.load(shipped.REFERENCE / "tadss-as-inferred")
    experiment = Experiment.open(runs.attrs["folder"])

    def names(frame):
        return [
            plate.name
            for plate in plates(experiment, Comparison(frame), [ITERATIONS, CPU], Look.of(None, None))
        ]

    assert names(runs) == ["performance-iterations", "performance-cpu-seconds"]
    runs.loc[runs["method"] == "SM", "cpu"] = "another processor"
    assert names(runs) == ["performance-iterations"]


def test_a_users_method_is_not_cited_as_a_built_in_one():
    class MSM(optbench.StepRule):
        mu: float = 0.25
        wild_guess: bool = True

        def length(self, run):
            return self.mu

    runs = optbench.run({"methods": [MSM, "SM"]} | SMALL, "out")
    assert r"MSM and SM~\cite{stanimirovic2010}" in latex_of(runs)
    row = rows_of(runs, "methods")["MSM"]
    assert row["Other constants"] == "mu = 0.25, wild_guess = on"
    assert "Armijo" not in row["Line search"]
    assert ["MSM" in gap.plain for gap in account(runs).gaps] == [True]


def test_rivals_in_one_octave_file_are_methods(caplog):
    if not shutil.which("octave-cli"):
        pytest.skip("needs Octave")
    solver = """
        function x = rivals(fun, x, options)
        switch options.rule
            case 'HS', t = 0.9;
            otherwise, t = 0.8;
        end
        while true
            [~, g] = fun(x);
            x = x - t * g;
            options.iterate(x);
        end
        """
    told = {"description": "takes a fixed step"}
    declared = {"HS": told, "PRP": told, "MY-HS": {"cite": "liu1991"}, "LS": {}, "DY": {}}
    methods = [
        {"method": "rivals", "rule": name.replace("-", "_"), "label": name, "sigma": 0.1} | more
        for name, more in declared.items()
    ]
    config = {"plugins": write("rivals.m", solver), "methods": methods, "functions": "Raydan 2"}
    runs = optbench.run(config | {"dimensions": 2}, "out")
    caplog.clear()
    exported(runs, "paper")
    text = source_of("paper", "**/*.tex")
    assert not re.findall(r"(?i)tuning|rule =|searches differ|different line", text)
    assert text.count("takes a fixed step") == text.count(r"\sigma = 0.1") == 1
    assert re.search(r"GNU Octave \d+\.\d+", text)
    gaps = account(runs).gaps
    assert [re.findall(r"[A-Z-]{2,}", gap.plain) for gap in gaps] == [["MY-HS"], ["LS", "DY"]]
    assert text.count("TO DO") == 2
    assert all(gap.plain in caplog.text for gap in gaps)


def test_a_search_is_stated_however_it_was_reached():
    write("neighbour.py", "def step(method, run):\n    return method.line_search(run, -run.g)")
    plugin = """
        import neighbour
        import optbench

        class Near(optbench.StepRule):
            def length(self, run):
                return neighbour.step(self, run)

        class Fixed(optbench.LineSearch):
            tau: float = 0.125

            def search(self, run, d, slope, first):
                return self.tau

        class Told(Fixed):
            description = "takes one length."
        """
    methods = ["Near", *({"method": "GD", "line_search": name, "label": name} for name in ("Fixed", "Told"))]
    methods.append({"method": "ADD", "first_step": "slope", "label": "ADD"})
    config = {"plugins": write("mine.py", plugin), "methods": methods, "stop": {"max_iterations": 5}}
    runs = optbench.run(config | SMALL, "out")
    rows = rows_of(runs, "methods")
    assert rows["Near"]["Line search"].startswith("Armijo")
    assert rows["Told (GD)"]["Line search"] == "Told, tau = 0.125"
    assert rows["ADD"]["First trial"] == "own"  # it ignores the rule of its entry
    assert re.search(r"Told takes one length\.(?!\.)", setup_of(runs))
    assert [gap.plain.split()[-1] for gap in account(runs).gaps] == ["Near", "Fixed"]


def test_each_accelerated_method_is_said_to_take_the_step_that_it_takes():
    methods = ["SM", "MSM", "ADSS", "TADSS", "AGD"]
    text = setup_of(optbench.run({"methods": methods, "stop": {"max_iterations": 3}} | SMALL, "out"))
    assert re.search(r"In MSM, ADSS, TADSS and AGD, [^.]*not the one that the search tested", text)
    assert re.search(r"In TADSS, [^.]*not reset", text)
    assert "printed form" not in text


def test_pictures_are_described_once_and_without_their_paths():
    Path("pictures").mkdir()
    for name, step in (("ramp", 3), ("steep", 7)):
        Image.fromarray((np.arange(96).reshape(8, 12) * step % 200 + 20).astype(np.uint8)).save(
            f"pictures/{name}.png"
        )
    functions = {
        "function": "impulse noise",
        "image": ["pictures/ramp.png", "pictures/steep.png"],
        "noise": 0.3,
    }
    config = {"methods": ["BB", "SM"], "functions": functions, "stop": {"ftol": 1e-3, "solved_by": "ftol"}}
    compiled(exported(optbench.run(config, "out"), "paper"))
    text = source_of("paper", "setup.tex")
    for fact in ("salt-and-pepper", r"\mathrm{PSNR} =", r"12 \times 8"):
        assert text.count(fact) == 1
    assert not re.findall(r"\.png|pictures/|tolerance", text)
    assert {path.stem for path in Path("paper/figures").glob("*.pdf")} == {"convergence", "pictures"}


def test_warnings_reach_the_author_once_and_the_reader_as_facts(caplog):
    class Uphill(optbench.ConjugateGradient):
        def direction(self, run, old_g, d):
            return run.g

    config = {"protocol": "fair", "methods": [Uphill, "TN"], "functions": "QF1", "dimensions": 100}
    runs = optbench.run(config | {"stop": {"rtol": 1e-5}}, "out")
    caplog.clear()
    exported(runs, "paper")
    assert len(re.findall("WARNING: .*Uphill", caplog.text)) == 1
    text = setup_of(runs)
    uphill = runs.set_index("method").loc["Uphill"]
    assert f"{uphill['fallbacks']:.0f} of the {uphill['iterations']:.0f} steps of Uphill" in text
    assert re.search(r"NF [^.]* TN", text)
    assert f"{runs['grad_norm'].max():.2g}" in text
    assert text.count("g0 is") == 1
    assert not re.search("WARNING|gtol|rtol", text)
    assert "depend on the machine" in setup_of(optbench.run(config | {"time_limit": 1e-9}, "cut"))


def test_what_is_not_known_or_not_usual_is_said_so():
    optbench.run({"protocol": "papers", "methods": "ADD", "stop": {"max_iterations": 9}} | SMALL, "out")
    runs = optbench.import_runs(write("FR.csv", "problem,n,iter,f\nHager,4,5,3.3"), "out")
    text = setup_of(runs)
    assert re.search(r"FR [^.]*elsewhere", text)
    assert len(account(runs).gaps) == 1
    assert re.search(r"In ADD, [^.]*curve", text)
    assert "one iteration late" in text
    fitted = optbench.load(shipped.REFERENCE / "tadss-as-inferred")
    assert rows_of(fitted, "inferences")["Diagonal 1 from 0"]["Methods"] == "TADSS and ADSS"
    assert setup_of(fitted).count("fitted") == 1


def test_nothing_new_can_go_unstated():
    """Whoever adds a behaviour or a rule must state it in optbench/manuscript, or list it here."""
    stated_by_the_manuscript = {"counts_points", "tests_late", "ignores_overflow"}
    stated_by_its_effect = {"accepts_stalls", "accepts_quitting", "stalls_if_search_fails", "guards_by_time"}
    stated_by_the_searches = {"has_fixed_counts", "judges_by_slope"}
    deciding_no_run = {
        *(
            "measures_descent",
            "reports_zero_counts",
            "explains_failures",
            "paired_timing",
            "shows_unsolved_wins",
        )
    }
    assert {field.name for field in fields(Protocol) if field.type is bool} == (
        stated_by_the_manuscript | stated_by_its_effect | stated_by_the_searches | deciding_no_run
    )
    # A rule that ends runs without success names its own limit.
    assert {name for name, rule in STOP_KEYS.items() if not rule.ends_as} == {
        "norm",
        "gtol",
        "rtol",
        "solved_by",
        "target",
        "scale",
    }


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_every_built_in_method_and_search_cites_only_what_the_bibliography_has(protocol):
    without_source = set()
    for kind in (*BUILT_IN, *SEARCHES):
        description = kind.model_construct()._describe(PROTOCOLS[protocol])
        texts = [description.definition, *description.clauses, *description.constants]
        parts = [part for text in texts for part in parts_of(text)]
        keys = {
            *description.cite,
            *(key for part in parts if isinstance(part, Citation) for key in part.keys),
        }
        assert keys <= set(entries()), kind.name
        assert not any("\\" in as_mathml(part) for part in parts if isinstance(part, Math)), kind.name
        assert kind in BUILT_IN or (description.title and (description.definition or kind.name == "fixed"))
        without_source |= {kind.name} if kind in BUILT_IN and not keys else set()
    assert without_source <= {"SD"}


def test_every_reference_is_cited_and_every_citation_has_one():
    source = "".join(path.read_text("utf-8") for path in Path(optbench.__file__).parent.rglob("*.py"))
    assert set(re.findall(r"[\"'{,]([a-z]{3,}\d{4}[a-z]*)(?=[\"'},])", source)) == set(entries())
    assert not re.findall(r"[\\{}]", " ".join(map(full_reference, entries())))


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        (say(r"$\|g\|_\infty \le <gtol>$.", gtol=1e-6), r"$\|g\|_\infty \le 10^{-6}$."),
        ("n = 1000, max(a_b, 0), e.g. in f-g", r"n = 1000, max(a\_b, 0), e.g. in f-g"),
        (label("HS+") + " beats " + label("HS++") + ", not HS+", "{$H^+$} beats HS++, not HS+"),
        (say("<name> won", name=label("NoneMono")), "NoneMono won"),
    ],
)
def test_formulas_are_typeset_and_words_are_not(text, latex):
    assert typeset(text, {"HS+": "$H^+$"}) == latex


@pytest.mark.parametrize(
    ("formula", "latex"),
    [
        ("(x[1]^2)^3/(2*x[2])", r"(x_{1}^{2})^{3}/(2\,\allowbreak x_{2})"),
        ("sum(x[i], i = 1..n)^2", r"(\sum_{i = 1}^{n} x_{i})^{2}"),
        ("sum(x[i], i = 1..n)*x[1]", r"(\sum_{i = 1}^{n} x_{i})\,\allowbreak x_{1}"),
        ("sum(abs(x[i]) - 1, i = 1..n by 2)", r"\sum_{i = 1, 3, \ldots}^{n} [|x_{i}| - 1]"),
        ("x[1] - (x[2] - x[3])*2", r"x_{1} - (x_{2} - x_{3}) \cdot 2"),
    ],
)
def test_a_typed_formula_keeps_its_meaning(formula, latex):
    assert as_latex(parse(formula)) == latex


def test_every_built_in_formula_can_be_set():
    stated = [testfuncs.get(name) for name in testfuncs.names()]
    formulas = [as_latex(function.formula) for function in stated if hasattr(function, "formula")]
    assert len(formulas) > len(COLLECTION) and not any(
        "\\" in as_mathml(Math(latex, "")) for latex in formulas
    )
    body = "\n\n".join(f"${formula}$" for formula in formulas)
    preamble = r"\documentclass{article}\setlength{\textwidth}{3000pt}\begin{document}\raggedright "
    compiled(Path(write("all.tex", preamble + body + r"\end{document}")))


@pytest.mark.parametrize(
    "name", ["$x", "{a", "a & b", "HS^+", "\b" + "eta", r"a \\ b", r"\input{other}", r"\end{tabular}"]
)
def test_a_latex_name_that_would_break_a_table_is_refused(name):
    for entry in (
        {"methods": {"method": "SM", "latex": name}},
        {"functions": {"function": "Hager", "latex": name}},
    ):
        with pytest.raises(optbench.InputError, match="latex"):
            optbench.run({"methods": "SM", "functions": "Hager"} | entry, "out")
