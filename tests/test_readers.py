"""Assignments and counts, as people have them."""

import pickle

import numpy as np
import pytest
import tables
from scipy import io, sparse

from hneg import InputError, LumpingWarning
from hneg.io.files import expand
from hneg.io.tabular.assignments import read_assignments
from hneg.io.tabular.matrices import holds_counts, read_counts
from hneg.markov.counts import count_transitions
from running import DATA, needs_data

FORMATS = DATA / "formats"
MATRIX = np.array([[9, 2, 0], [1, 8, 3], [0, 3, 1500]])


def labels(*paths, **options):
    found = read_assignments(paths, **options)
    return [row.tolist() for row in found.relabelled(found.names)]


def written(folder, content, name="é file.txt"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


@pytest.mark.parametrize(
    "content",
    [
        "3\n1\n-1\n3\n",
        "\ufeff3\r\n1\r\n\r\n-1\r\n3",
        "3\r1\r-1\r3\r",
        "3\n1\n-1\n3\n".encode("utf-16"),
        "3\n1\n-1\n3\n".encode("utf-16-be"),
        "# café\n3\n1\n-1\n3\n".encode("cp1252"),
        '# made by gmx\n@ title "Clusters"\n0.0 3\n0.5 1\n1.0 -1\n1.5 3 # last\n',
        "Run 7 of the peptide\n\nmicrostate\n3\n1\n-1\n3\n",
        'time,state\n0,"3"\n10,"1"\n20,"-1"\n30,"3"\n',
        "Zeit;Zustand\n0,0;3\n0,5;1\n1,0;-1\n1,5;3\n;\n",
        "t\tcluster\trmsd\n0\t3\t0,1\n1\t1\t0,3\n2\t-1\t0,2\n3\t3\t0,1\n",
        ",0\n0,3\n1,1\n2,-1\n3,3\n",
        "3.000e+00\n1e0\n\u22121.0\n3.\n",
        "3 1 -1 3\n",
        "3,\n1,\n-1,\n3,\n",
    ],
)
def test_text_as_people_save_it(tmp_path, content):
    assert labels(written(tmp_path, content)) == [[3, 1, -1, 3]]


def test_huge_labels_stay_exact_beside_a_time_column(tmp_path):
    assert labels(written(tmp_path, f"0.1 {2**60 + 1}\n0.2 {2**60}\n0.3 5")) == [
        [2**60 + 1, 2**60, 5]
    ]


@pytest.mark.parametrize(
    "content",
    ["time,state\n0,1\n1,1\n0,2\n1,2\n", "run,state\n1,1\n1,1\n2,2\n2,2\n"],
)
def test_a_new_run_within_a_file_is_a_new_trajectory(tmp_path, content):
    assert labels(written(tmp_path, content)) == [[1, 1], [2, 2]]


def test_columns_rows_and_limits(tmp_path):
    path = written(tmp_path, "1 4\n1 2\n0 2\n")
    assert labels(path, column=2) == [[4, 2, 2]]
    assert labels(path, column="all") == [[1, 1, 0], [4, 2, 2]]
    assert labels(path, column="rows") == [[1, 4], [1, 2], [0, 2]]
    assert labels(path, column=1, limits=written(tmp_path, "2\n1\n", "limits")) == [[1, 1], [0]]
    with pytest.raises(InputError, match=r"limits: The lengths add up to 4, but there are 3"):
        labels(path, column=1, limits=written(tmp_path, "2\n2\n", "limits"))
    assert labels(written(tmp_path, "1 " * 20 + "\n" + "2 " * 15)) == [[1] * 20, [2] * 15]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("state\n", "No row of numbers"),
        ("1\n2\nx3\n", "Line 3: 'x3' is not a number"),
        ("0 1\n1 1\n2\n3 1\n", "Line 3 has 1 columns"),
        ("1 4\n1 2\n0 2\n", r"columns \[1, 2\]. Set `column`"),
        ("0,1,5\n1,,5\n2,1,5\n", "Line 2: A cell is empty"),
        ('"1,234"\n5\n', "thousands separator"),
        ("time,state\nn/a,3\n1,1\n2,1\n", "Line 2: 'n/a 3' is neither"),
        ("time,state\n,3\n1,1\n2,1\n", "time of frame 0 is not finite"),
        ("time,state\ninf,3\n1,1\n2,1\n", "frame 0 is not finite"),
        ("3x\n1\n2\n", "Line 1: '3x' is neither"),
        ("1\n#N/A\n2\n", "Line 2: '#N/A' is not a number"),
        ("1\n2.5\n", "label 2.5 at frame 1"),
        ("1e30\n1\n", "label 1e"),
        (pickle.dumps([1, 2]), "pickled"),
        (bytes(range(1, 200)) + bytes(9), "not a text file"),
    ],
)
def test_unclear_text_is_refused_by_name(tmp_path, content, message):
    with pytest.raises(InputError, match=f"é file.txt: .*{message}"):
        labels(written(tmp_path, content))


def test_numpy_files(tmp_path):
    np.save(tmp_path / "a.npy", [[1.0, 2, 2, 1], [4, 4, -1, -1]])
    assert labels(tmp_path / "a.npy") == [[1, 2, 2, 1], [4, 4, -1, -1]]
    np.savez(tmp_path / "b.npz", *[[i] * (i + 1) for i in range(12)])
    assert labels(tmp_path / "b.npz") == [[i] * (i + 1) for i in range(12)]
    np.savez(tmp_path / "c.npz", first=[1, 2], sizes=[3])
    with pytest.raises(InputError, match="Set `key`"):
        labels(tmp_path / "c.npz")
    assert labels(tmp_path / "c.npz", key="first") == [[1, 2]]


@pytest.mark.parametrize("name", ["a.npy", "a.npz"])
def test_truncated_numpy_files(tmp_path, name):
    (np.save if name == "a.npy" else np.savez)(tmp_path / name, np.arange(1000))
    with pytest.raises(InputError, match="truncated"):
        labels(written(tmp_path, (tmp_path / name).read_bytes()[:-500], name))


def test_enspara_layouts(tmp_path):
    with tables.open_file(tmp_path / "new.h5", "w") as file:
        file.create_carray("/", "arr_00", obj=np.array([1, 2, 1]))
        file.create_carray("/", "arr_01", obj=np.array([2, 2]))
    with tables.open_file(tmp_path / "old.h5", "w") as file:
        file.create_carray("/", "array", obj=np.array([1, 2, 1, 2, 2]))
        file.create_carray("/", "lengths", obj=np.array([3, 2]))
    assert labels(tmp_path / "new.h5") == labels(tmp_path / "old.h5") == [[1, 2, 1], [2, 2]]


class Touches:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_nothing_is_unpickled(tmp_path):
    trap = Touches(tmp_path / "ran")
    np.save(tmp_path / "a.npy", np.array([trap]))
    np.savez(tmp_path / "a.npz", np.array([trap]))
    with tables.open_file(tmp_path / "a.h5", "w") as file:
        file.create_array("/", "arr_0", np.array([1, 2]))
        file.root._v_attrs.note = trap
    for name in ("a.npy", "a.npz", "a.h5"):
        with pytest.raises(InputError, match="pickled"):
            labels(tmp_path / name)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.mtx", lambda path: io.mmwrite(path, sparse.coo_array(MATRIX))),
        ("a.mtx", lambda path: io.mmwrite(path, MATRIX)),
        ("a.npz", lambda path: sparse.save_npz(path, sparse.csc_array(MATRIX))),
        ("a.npy", lambda path: np.save(path, MATRIX)),
        ("a.txt", lambda path: np.savetxt(path, MATRIX, header="counts")),
        ("a.csv", lambda path: path.write_text("9,0;2;0\r\n1;8;3\r\n0;3;1,5e3\r\n", "utf-16")),
        ("a.csv", lambda path: path.write_text(",0,1,2\n0,9,2,0\n1,1,8,3\n2,0,3,1500\n")),
        ("a.csv", lambda path: path.write_text("0,1,2\n9,2,0\n1,8,3\n0,3,1500\n")),
    ],
)
def test_count_matrices(tmp_path, name, write):
    write(tmp_path / name)
    assert holds_counts(tmp_path / name)
    assert np.array_equal(read_counts([tmp_path / name], 1).matrix.toarray(), MATRIX)


@pytest.mark.parametrize(
    ("body", "message"),
    [("2 2 3\n1 1 5\n", "truncated"), ("2 2 1\n1 1 5,5\n", "plain numbers"),
     ("9000000000 9000000000 1\n1 1 5\n", "beyond the limit"), ("2 2 1\n1 1 -5\n", "negative")],
)  # fmt: skip
def test_bad_matrix_market(tmp_path, body, message):
    path = written(tmp_path, f"%%MatrixMarket matrix coordinate real general\n{body}", "a.mtx")
    with pytest.raises(InputError, match=message):
        read_counts([path], 1)


def test_digits_of_another_script_are_named(tmp_path):
    with pytest.raises(InputError, match="Line 1: '\uff15' is not a number"):
        read_counts([written(tmp_path, "\uff15,3\n3,40\n", "a.csv")], 1)


def test_patterns_are_in_natural_order_without_repeats(tmp_path):
    folder = tmp_path / "a [b]"
    folder.mkdir()
    for name in ("r10", "r2", "r[1]"):
        (folder / name).touch()
    assert [p.name for p in expand(["r[1]", "r*"], folder, "key")] == ["r[1]", "r2", "r10"]


@needs_data
class TestOtherPeoplesFiles:
    def test_msmbuilder_counts_equal_ours(self):
        folder = FORMATS / "msmbuilder-2012"
        theirs = read_counts([folder / "tCounts.UnSym.mtx"], 5).matrix
        for name in ("Assignments.h5", "Assignments.Fixed.h5"):
            assert (
                count_transitions(read_assignments([folder / name]), 5).matrix != theirs
            ).nnz == 0

    def test_msmbuilder_2014(self):
        folder = FORMATS / "msmbuilder-2014"
        assert np.shape(labels(folder / "Assignments.h5")) == (100, 501)
        counts = read_counts([folder / "tCounts.mtx"], 1)
        assert counts.sampled
        assert (counts.matrix != io.mmread(folder / "tCounts.mtx")).nnz == 0

    def test_pyemma(self):
        folder = FORMATS / "pyemma"
        assert labels(folder / "dtraj.npy") == [np.load(folder / "dtraj.npy").tolist()]
        assert labels(folder / "dtraj.dat") == [np.loadtxt(folder / "dtraj.dat").tolist()]
        both = folder / "double_well_discrete.npz"
        with pytest.warns(LumpingWarning, match="'P'.* were not read"):
            assert labels(both) == [np.load(both)["dtraj"].tolist()]
        with pytest.warns(LumpingWarning, match="probabilities"):
            assert not read_counts([both], 1).sampled

    def test_msmhelper(self):
        folder = FORMATS / "msmhelper"
        expected = np.loadtxt(folder / "traj1.dat").tolist()
        assert labels(folder / "traj1.dat", folder / "traj2.dat") == [expected] * 2
        cut = labels(folder / "data.dat", column=1, limits=folder / "limits.dat")
        assert cut == [expected[:5], expected[5:10], expected[10:]]
        assert read_assignments([folder / "8state_microtraj"]).names.tolist() == list(range(1, 9))
