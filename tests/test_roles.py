"""Each column of a table gets its role, from the header of whichever program wrote it."""

import numpy as np
import pandas as pd
import pytest

from hneg import InputError, LumpingWarning
from hneg.cli import main
from hneg.config.study import load
from hneg.io.tables import read_csv, write_table
from hneg.io.tabular.assignments import read_with_origins
from hneg.io.tabular.feature_files import FeatureFiles
from hneg.io.tabular.observables import ObservableFiles
from hneg.io.time.origins import Origins
from running import DATA, needs_data

pytestmark = pytest.mark.filterwarnings("error::hneg.LumpingWarning")
RNG = np.random.default_rng(0)
TIME, NOISE = 2.0 * np.arange(200), RNG.normal(size=(200, 3)).round(4)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rows(*columns, form="%.10g", mark=" "):
    table = np.column_stack(columns)
    forms = form if form.count("%") > 1 else mark.join([form] * table.shape[1])
    return "".join(forms % tuple(row) + "\n" for row in table)


def written(text, name="table.dat", **options):
    with open(name, "w", encoding="utf-8") as file:
        file.write(text)
    return FeatureFiles([name], **options)


def runs_of(files):
    """The features of each trajectory."""
    plan, used = files.timeline(), files.columns().indices
    values = [x for i in range(len(files.files)) for x in files.chunks(i, plan.frames(i))]
    return np.split(np.concatenate(values)[plan.order()][:, used], np.cumsum(plan.lengths)[:-1])


def by_time(table):
    return table.sort_values("time", kind="stable")


def plumed(table, names):
    head = f"#! FIELDS time {' '.join(names)} temp wall.bias\n"
    parts = (run for _, run in table.groupby("run"))
    return "".join(
        head + rows(x["time"], x[names], 0 * x["time"] + 310.15, 0 * x["time"]) for x in parts
    )


def colvars(table, names):
    form = "%d ( " + " , ".join(["%.10g"] * len(names)) + " ) %.3f"
    doubled = table.loc[table.index.repeat(1 + (table.index % 7 == 3))]
    return "#       step  v  ft_v\n" + rows(
        500 * doubled["time"], doubled[names], doubled["time"] % 3, form=form
    )


def xvg(table, names):
    legends = "".join(f'@ s{i} legend "{name}"\n' for i, name in enumerate(names))
    return f'# gmx\n@    xaxis  label "Time (ns)"\n{legends}' + rows(
        table["time"] / 1000, table[names]
    )


def xvg_sets(table, names):
    return "".join(
        f'@ with g{i}\n@ g{i} on\n@ yaxis  label "{name}"\n'
        + "".join(rows(run["time"], run[name]) + "&\n" for _, run in table.groupby("run"))
        for i, name in enumerate(names)
    )


def cpptraj(table, names):
    return f"#Frame   {'   '.join(names)}\n" + rows(table["time"] / 2 + 1, table[names])


def cpptraj_grace(table, names):
    return '@with g0\n@  xaxis label "Frame"\n@  yaxis label ""\n' + "".join(
        f'@  s{i} legend "{name}"\n@target G0.S{i}\n@type xy\n' + rows(table["time"], table[name])
        for i, name in enumerate(names)
    )


def with_units(table, names):
    head, body = table.to_csv(index=False).split("\n", 1)
    return f"{head}\n-,ps{',nm' * len(names)}\n{body}"


DIALECTS = {
    **{each.__name__: each for each in (plumed, colvars, xvg, xvg_sets, cpptraj, cpptraj_grace)},
    "units": with_units,
    "pandas": lambda table, _: table.to_csv(),
    "numbered": lambda table, _: pd.DataFrame(table.iloc[:, 1:].to_numpy()).to_csv(index=False),
    "bare": lambda table, _: rows(table),
    "spreadsheet": lambda table, _: table.to_csv(index=False, sep=";", decimal=","),
    "named runs": lambda table, _: table.assign(run=table["run"].map("r{}".format)).to_csv(),
    "in turns": lambda table, _: by_time(table).to_csv(index=False),
    "in turns, bare": lambda table, _: rows(
        by_time(table).iloc[:, [1, 0, *range(2, table.shape[1])]]
    ),
    "in turns, no walker": lambda table, _: by_time(table).iloc[:, 1:].to_csv(index=False),
}


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize("seed", range(6))
def test_a_random_table_gives_the_same_runs_and_values_in_every_dialect(dialect, seed):
    rng = np.random.default_rng(seed)
    count, frames, width = rng.integers(2, 9), rng.choice([10, 31, 120]), rng.integers(1, 5)
    steps = rng.normal(0, 0.1, (count, frames, width))
    true = (rng.normal(0, 3, (count, 1, width)) + steps.cumsum(axis=1)).round(5)
    names = [f"d{i}" for i in range(width)]
    table = pd.DataFrame(true.reshape(-1, width), columns=names)
    table.insert(0, "time", np.tile(2.0 * np.arange(frames), count))
    table.insert(0, "run", np.repeat(np.arange(count), frames))
    files = written(DIALECTS[dialect](table, names))
    assert np.array(runs_of(files)) == pytest.approx(true)
    assert files.timeline().timestep == 2 * (dialect in ("plumed", "xvg", "units"))


@pytest.mark.parametrize(
    ("header", "names"),
    [
        *[
            (f"time,a,k\n{units}", ["time", "a", "k"])
            for units in ("-,-,-", "ps,nm^2,mol/l", "ps,Å²,", "[ps],(M),count", "frames,A,K")
        ],
        ("My run,,\nstep,a,k", ["step", "a", "k"]),
        ("my,first,run\ntime,a,nm", ["time", "a", "nm"]),
    ],
)
def test_a_row_of_units_is_not_the_names_nor_are_names_units(header, names):
    assert written(f"{header}\n{rows(TIME, NOISE[:, :2], mark=',')}").names == names


@pytest.mark.parametrize(
    ("low", "high", "period"),
    [
        ("-pi", "pi", 2),
        ("0", "2pi", 2),
        ("0", "2*pi", 2),
        ("-pi/2", "+pi/2", 1),
        ("0", "0.5pi", 0.5),
    ],
)
def test_plumeds_periods(low, high, period):
    head = f"#! FIELDS time a\n#! SET min_a {low}\n#! SET max_a {high}\n"
    assert written(head + rows(TIME, NOISE[:, 0])).columns().periods == [period * np.pi]


@pytest.mark.parametrize(
    ("head", "bias"),
    [
        ("#! FIELDS time d metad.rct", "metad.rct"),
        ("#! FIELDS time d metad.rbias", "metad.rbias"),
        ("#! FIELDS time d pull.work", "pull.work"),
        ("# step d fa_d", "fa_d"),
        ("# step d E_metadynamics1", "E_metadynamics1"),
        ("#       step  d  E_mine", "E_mine"),
    ],
)
def test_a_bias_is_neither_a_feature_nor_the_time(head, bias):
    files = written(f"{head}\n" + rows(TIME, NOISE[:, 0], np.log1p(TIME)))
    with pytest.warns(LumpingWarning, match=f"not zero \\({bias}\\)"):
        assert files.columns().names == ["d"]
    assert files.timeline().lengths.tolist() == [200]


def test_a_table_of_labels_can_be_biased_and_timed_too():
    written("#! FIELDS time state opes.bias\n" + rows(TIME, NOISE[:, 0] > 0, NOISE[:, 1]))
    with pytest.warns(LumpingWarning, match="opes.bias"):
        microstates, origins = read_with_origins(["table.dat"])
    assert microstates.dtrajs[0].tolist() == (NOISE[:, 0] > 0).tolist()
    assert origins.timeline.timestep == 2


@pytest.mark.parametrize("name", ["E_pot", "T", "pulled"])
def test_a_name_that_is_no_bias_or_time_stays_a_value(name):
    values = np.cumsum(RNG.random(200)) if name == "pulled" else NOISE[:, 1]
    files = written(f"# step d {name}\n" + rows(TIME, NOISE[:, 0], values))
    assert files.columns().names == ["d", name]


def test_sets_without_names_have_two_readings():
    files = written("&\n".join(rows(TIME, column) for column in NOISE.T))
    with pytest.warns(LumpingWarning, match="3 data sets of table.dat .* separate runs"):
        assert runs_of(files)[0] == pytest.approx(NOISE)


def test_a_plot_whose_first_column_is_no_time():
    head = '@ xaxis label "projection on eigenvector 1 (nm)"\n@ yaxis label "Rg\\sX\\N (nm)"\n'
    assert written(head + rows(NOISE[:, :2])).columns().names[1:] == ["RgX (nm)"]


def test_a_column_that_only_differs_between_runs_is_named():
    table = rows(np.tile(TIME[:50], 4), NOISE[:, 0], np.repeat([300, 310, 320, 330], 50))
    with pytest.warns(LumpingWarning, match="temp differs between runs"):
        assert written("time d temp\n" + table).columns().names == ["d"]


def test_a_constant_that_is_asked_for_does_no_harm():
    written("a b\n" + rows(np.sign(np.sin(TIME / 20)) + 0.1 * NOISE[:, 0], 0 * TIME + 310.15))
    assert main(["cluster", "table.dat", "--columns", "a,b", "--lag", "1", "--out", "out"]) == 0
    assert read_csv("out/features.csv")["dimensions"].item() == 1


def test_many_short_runs_may_have_more_features_than_frames():
    runs = RNG.normal(size=(30, 1, 80)) + RNG.normal(0, 0.1, (30, 10, 80))
    np.savez("runs", *runs)
    assert np.array(runs_of(FeatureFiles(["runs.npz"]))) == pytest.approx(runs)
    np.savez("turned", *runs.transpose(0, 2, 1)[:, :3, np.arange(80) // 8])
    with pytest.raises(InputError, match="Transpose it"):
        FeatureFiles(["turned.npz"]).columns()


def test_runs_that_a_column_names_are_not_joined_though_the_time_goes_on():
    text = "walker,time,d\n" + rows(TIME // 100, TIME, NOISE[:, 0], mark=",")
    assert written(text).timeline(skip=5).lengths.tolist() == [45] * 4
    assert written(text, roles={"walker": "ignored"}).timeline(skip=5).lengths.tolist() == [195]


def test_roles_override_names_and_are_checked(capsys):
    text = "seed,frame,bias\n" + rows(TIME // 200, NOISE[:, :2], mark=",")
    files = written(text, roles={"seed": "run", "2": "value", "bias": "value"})
    assert np.array(runs_of(files)) == pytest.approx(NOISE[:, :2].reshape(2, 100, 2))
    assert main(["cluster", "table.dat", "--roles", "sed=run", "--out", "out"]) == 1
    assert "roles: There is no column 'sed'" in capsys.readouterr().err


def test_the_config_shares_out_the_roles(tmp_path):
    def system(keys):
        (tmp_path / "my.yaml").write_text(f"systems: {{s: {{{keys}}}}}")
        return load(["my.yaml"]).systems["s"]

    written("")
    found = system("features: table.dat, observables: {E: table.dat}, roles: {2: run, E/1: Value}")
    assert (found["roles"], found["observable_roles"]) == ({"2": "run"}, {"E": {"1": "value"}})
    data = "trajectories: table.dat, topology: table.dat, roles: {t: value}"
    assert system(f"{data}, observables: table.dat")["observable_roles"] == {"": {"t": "value"}}
    with pytest.raises(InputError, match="Write it as a/t"):
        system(f"{data}, observables: {{a: table.dat, b: table.dat}}")


def observed(text, origins=None, name="o.csv", **options):
    written(text, name)
    plan = written(rows(NOISE[:4])).timeline()
    files = ObservableFiles("", [name], origins or Origins(plan, ["table.dat"]), **options)
    return np.concatenate(list(files.rows()))[:, -1].tolist()


@pytest.mark.parametrize(
    "text",
    [
        "t,E\n0,1.5\n1,\n2,0.5\n3,2.5\n",
        "0,1.5\n1,\n2,0.5\n3,2.5\n",
        "0\t1.5\n1\t\n2\t0.5\n3\t2.5\n",
        ",0\n0,1.5\n1,\n2,0.5\n3,2.5\n",
        '0\n1.5\n""\n0.5\n2.5\n',
        "E\n1.5\n\n0.5\n2.5\n",
        "a;E\n7;1,5\n;\n3;0,5\n4;2,5\n",
        "E\n1.5\nNA\n\n0.5\n2.5\n\n",
    ],
)
def test_an_empty_cell_of_an_observable_is_nan(text):
    assert observed(text) == pytest.approx([1.5, np.nan, 0.5, 2.5], nan_ok=True)


def test_an_observable_that_counts_up_can_be_given_its_role():
    with pytest.raises(InputError, match="give it the role `value`"):
        observed("1.5\n2.5\n3.5\n4.5\n")
    assert observed("1.5\n2.5\n3.5\n4.5\n", roles={"1": "value"}) == [1.5, 2.5, 3.5, 4.5]


def test_observables_beside_runs_that_take_turns_need_the_runs_too():
    text = "run,d\n0,1.5\n1,7.5\n0,0.5\n1,6.5\n0,0.7\n1,8.5\n"
    data = written(text, "data.csv")
    origins = Origins(data.timeline(), ["data.csv"], data.in_turns, data.named_runs())
    assert observed(text, origins) == [1.5, 0.5, 0.7, 7.5, 6.5, 8.5]
    with pytest.raises(InputError, match="could be in either order"):
        observed("1.5\n7.5\n0.5\n6.5\n0.7\n8.5\n", origins)


def test_a_name_is_guarded_in_the_file_and_plain_when_read(tmp_path):
    write_table("t.csv", pd.DataFrame({"name": ["-dG", "=x", "it's"], "value": [-1, 2, 3]}))
    assert (tmp_path / "t.csv").read_text() == "name,value\n'-dG,-1\n'=x,2\nit's,3\n"
    assert read_csv("t.csv")["name"].tolist() == ["-dG", "=x", "it's"]


@needs_data
def test_real_angles_beyond_180_degrees():
    files = FeatureFiles(sorted((DATA / "umbrella").glob("*.xvg")))
    assert (files.columns().periods, files.timeline().timestep) == ([360], 0.2)
    assert files.timeline().lengths.tolist() == [501] * 26
