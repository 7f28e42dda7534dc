"""What tells the states apart, against what MDTraj measures on the same frames."""

import re

import mdtraj
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import hneg
from describing import apart, described, saved, sentence, two_states
from hneg.chemistry.molecule import Molecule
from hneg.io.coordinates.frames import read_topology
from hneg.markov.counts import count_transitions
from hneg.markov.trajectories import Microstates
from hneg.states.descriptors.contrast import Contrast, Descriptor
from hneg.states.descriptors.traits import Histograms, Trait
from hneg.states.material import Material
from hneg.states.quantities import Means, Quantity
from hneg.states.sample import of_frames
from hneg.states.survey import survey
from hneg.tables.descriptors import descriptor_tables
from hneg.tables.phrases import phrase
from running import DATA, ROOT, needs_data
from toys import coil, hinged, topology_of

TRPZIP = ROOT / "resources" / "trpzip2"


def backbone_angles(frames):
    """Each φ and ψ in degrees, by its name."""
    found = {}
    for symbol, compute in (("φ", mdtraj.compute_phi), ("ψ", mdtraj.compute_psi)):
        atoms, values = compute(frames, periodic=False)
        for four, column in zip(atoms, np.degrees(values).T, strict=True):
            found[f"{frames.topology.atom(four[1]).residue} {symbol}"] = column
    return found


@pytest.mark.parametrize(("residues", "moving"), [(6, 3), (12, 1), (12, 5), (30, 17)])
def test_the_one_moving_residue_is_named_and_no_other(tmp_path, residues, moving):
    rng = np.random.default_rng(moving)
    frames = hinged(rng, path := two_states(rng, 1500), residues, moving)
    table = described(*saved(tmp_path, frames), [path])[0]
    name = f"ALA{moving + 1} φ"
    for state in (0, 1):
        assert set(re.findall(r"ALA\d+", sentence(table, state))) == {f"ALA{moving + 1}"}
        first = table.query("macrostate == @state and clause == 1").iloc[0]
        true = backbone_angles(frames)[name]
        assert first["name"] == name
        assert apart(first["value"], np.median(true[path == state])) < 2
        assert apart(first["elsewhere"], np.median(true[path != state])) < 2


@pytest.mark.parametrize("frames", [60, 2000])
def test_states_that_do_not_differ_get_no_sentence(tmp_path, frames):
    rng = np.random.default_rng(0)
    still = hinged(rng, np.zeros(frames, int), 20)
    table = described(*saved(tmp_path, still), [rng.integers(3, size=frames)], surface=["rg"])[0]
    assert set(table["kind"]) == {"radius_of_gyration"}


def real_states(folder, pattern, topology, states):
    files = sorted((DATA / folder).glob(pattern))
    dtrajs = list(np.load(DATA / folder / "microstates.npy"))
    result = hneg.lump(dtrajs, lag=5, states=states)
    paths = result.transform(dtrajs)
    table = described(files, DATA / folder / topology, paths, result.populations)[0]
    angles = backbone_angles(mdtraj.load(files, top=read_topology(DATA / folder / topology)))
    path = np.concatenate(paths)
    # Each angle that a sentence gives is where that state's Ramachandran plot is densest.
    said = table[(table["clause"] > 0) & table["name"].isin(angles)].to_dict("records")
    for row in said:
        own = angles[row["name"]][path == row["macrostate"]]
        densest = max(np.mean(apart(own, centre) < 30) for centre in range(-180, 180, 5))
        assert np.mean(apart(own, row["value"]) < 30) > 0.85 * densest, row
    assert {row["macrostate"] for row in said} == set(range(states))
    return table, angles, path


@needs_data
def test_alanine_is_told_by_phi_and_psi():
    table, _, _ = real_states("alanine-msmbuilder", "XTC/*/frame0.xtc", "native.pdb", 3)
    said = table[table["clause"] > 0].pivot(index="macrostate", columns="name", values="value")
    assert list(said) == ["ALA2 φ", "ALA2 ψ"]
    # The β basin, the right-handed helix, and positive φ.
    assert said["ALA2 ψ"][0] == pytest.approx(150, abs=15)
    assert said["ALA2 ψ"][1] == pytest.approx(-50, abs=15)
    assert said["ALA2 φ"][2] == pytest.approx(55, abs=15)
    assert re.match(r"ALA2 φ near 5\d° \(elsewhere −", sentence(table, 2))


@needs_data
@pytest.mark.slow
def test_the_pentapeptides_states_agree_with_its_ramachandran_plots():
    table, angles, path = real_states("pentapeptide", "*.xtc", "pentapeptide-impl-solv.pdb", 5)
    flipped = set()
    for state in range(5):
        for name in ("LEU2 φ", "ALA3 φ", "LEU4 φ"):
            left_handed = np.mean(apart(angles[name][path == state], 60) < 60) > 0.75
            assert left_handed == bool(re.search(rf"{name} near [5-7]\d°", sentence(table, state)))
            flipped |= {name} if left_handed else set()
    assert len(flipped) == 3


@pytest.fixture(scope="module")
def hairpins():
    return mdtraj.load(TRPZIP / "centers.xtc", top=TRPZIP / "topology.pdb")


def test_contacts_and_size_are_mdtrajs(hairpins):
    frames = hairpins[::40]
    molecule = Molecule(frames.topology, np.arange(frames.n_atoms))
    distances, pairs = mdtraj.compute_contacts(frames, "all", "closest-heavy", periodic=False)
    formed = molecule.contacts(frames.xyz).toarray()
    assert np.array_equal(formed[:, pairs @ [frames.n_residues, 1]], distances < 0.45)
    assert molecule.radius_of_gyration(frames.xyz) == pytest.approx(mdtraj.compute_rg(frames), 1e-4)


def test_centres_alone_show_the_strands_of_a_hairpin(hairpins):
    strands = mdtraj.compute_dssp(hairpins) == "E"
    folded = (strands.sum(axis=1) >= 8).astype(int)
    counts = count_transitions(Microstates.from_labels([np.tile(np.arange(len(folded)), 2)]), 1)
    populations = np.bincount(folded) / len(folded)
    found = survey(Material(centers=hairpins, surface=["rg"]), counts, folded, populations)
    table = descriptor_tables(found, populations)[0]
    assert re.search(r"(TRP2|LYS8) to \w+ in a strand in (9\d|100)%", sentence(table, 1))
    row = table.query("macrostate == 1 and name == 'TRP2 to GLU5'").iloc[0]
    assert row["value"] == pytest.approx(strands[folded == 1, 1:5].mean(), abs=0.01)


def turned(frame, residue, phi, psi):
    """A real structure, with one residue's φ and ψ changed by these angles."""
    xyz, topology = frame.xyz[0].copy(), frame.topology
    n, ca, c = (topology.select(f"resid {residue} and name {x}")[0] for x in ("N", "CA", "C"))
    for start, end, degrees, own in ((ca, c, psi, "name O"), (n, ca, phi, "not name N")):
        moved = topology.select(f"resid > {residue} or (resid {residue} and {own})")
        axis = (xyz[end] - xyz[start]) / np.linalg.norm(xyz[end] - xyz[start])
        turn = Rotation.from_rotvec(degrees * axis, degrees=True)
        xyz[moved] = turn.apply(xyz[moved] - xyz[end]) + xyz[end]
    return xyz


@pytest.mark.parametrize("residue", [3, 5, 8])
def test_a_hinge_is_named_though_a_contact_would_tell_its_states_apart(hairpins, tmp_path, residue):
    """State 0 shares its φ with state 1 and its ψ with state 2, but only it is folded."""
    folded = hairpins[int((mdtraj.compute_dssp(hairpins) == "E").sum(axis=1).argmax())]
    shapes = np.array([turned(folded, residue, *x) for x in ((0, 0), (0, 150), (130, 0))])
    rng, path = np.random.default_rng(0), np.repeat([0, 1, 2] * 10, 20)
    xyz = shapes[path] + rng.normal(0, 0.005, (len(path), folded.n_atoms, 3))
    table = described(*saved(tmp_path, mdtraj.Trajectory(xyz, folded.topology)), [path])[0]
    assert "contact" in set(table["kind"])
    for state in range(3):
        named = set(re.findall(r"[A-Z]{3}\d+", sentence(table, state)))
        assert named == {str(folded.topology.residue(residue))}


def test_residues_with_one_name_are_told_by_their_chain():
    topology = topology_of(["ALA", "GLY"], ["ALA", "GLY"])
    for residue, number in zip(topology.residues, (1, 2, 1, 2), strict=True):
        residue.resSeq = number
    assert Molecule(topology, np.arange(16)).names == ["1:ALA1", "1:GLY2", "2:ALA1", "2:GLY2"]


@pytest.mark.parametrize("turns", [False, True])
def test_a_ligand_that_binds_is_named_even_if_a_residue_turns_with_it(tmp_path, turns):
    rng = np.random.default_rng(0)
    path = two_states(rng, 600)
    chain = hinged(rng, path * turns, 8, 6).xyz
    ligand = np.array([[0, 0, -0.35], [0.1, 0, -0.45], [0, 0.1, -0.45]]) - 2 * path[:, None, None]
    topology = topology_of(["ALA"] * 8, [("LIG", ("C1", "C2", "C3"))])
    frames = mdtraj.Trajectory(np.hstack([chain, chain[:, :1] + ligand]), topology)
    keys = {"reading": {"partner": "resname LIG"}, "surface": ["ALA1-LIG9"]}
    said = sentence(described(*saved(tmp_path, frames), [path], **keys)[0], 0)
    assert said.endswith("ALA1–LIG9 contact formed in 100% (elsewhere 0%)")
    assert said.startswith("ALA7 φ") == turns


def test_mirror_images_of_a_chain_of_beads_differ_in_a_torsion(tmp_path):
    rng = np.random.default_rng(0)
    path = two_states(rng, 600)
    xyz = 2.5 * np.array([coil(8), -coil(8)])[path] + rng.normal(0, 0.01, (600, 8, 3))
    frames = mdtraj.Trajectory(xyz, topology_of([("ALA", ["CA"])] * 8))
    table = described(*saved(tmp_path, frames), [path], surface=["rg"])[0]
    first = table.iloc[0]
    true = np.degrees(mdtraj.compute_dihedrals(frames, [[0, 1, 2, 3]]))[path == 0].mean()
    assert re.fullmatch(r"ALA\d–ALA\d torsion", first["name"])
    assert [first["value"], first["elsewhere"]] == pytest.approx([true, -true], abs=3)


def test_a_state_with_a_twin_is_still_told_from_a_rare_one():
    rng, populations = np.random.default_rng(0), np.array([0.45, 0.45, 0.1])
    sample = of_frames([np.repeat([0, 1, 2], 300)], populations, 1)
    values = np.array([[-70], [-70], [60]])[sample.state] + rng.normal(0, 8, (900, 1))
    traits = Histograms([Quantity("torsion", "x", "°", 360.0)], values, sample)
    said = Contrast(0, [traits], populations, sample.sizes).sentence()
    assert list(map(phrase, said)) == ["x near −70° (60° in state 2)"]


def angle(*centres):
    """The shares of an angle's bins, with a peak at each centre."""
    bins = np.arange(-177.5, 180, 5)
    shares = sum(np.exp(-((apart(bins, centre) / 12) ** 2)) for centre in centres)
    return bins, shares / shares.sum()


@pytest.mark.parametrize(
    ("own", "other", "against", "expected"),
    [
        ([60], [-90], (), "LEU2 φ near 60° (elsewhere −90°)"),
        ([180], [60], (3,), "LEU2 φ near 180° (60° in state 3)"),
        ([60], [-70, -70, -150], (), "LEU2 φ near 60° (elsewhere −70° or −150°)"),
    ],
)
def test_phrases(own, other, against, expected):
    (bins, here), there = angle(*own), angle(*other)[1]
    trait = Trait(Quantity("torsion", "LEU2 φ", "°", 360.0), bins, np.array([here, there]))
    assert phrase(Descriptor(trait, here, there, against, 1.0, True)) == expected


def test_a_sentence_tells_a_state_from_a_rare_one_that_is_like_it():
    """State 1 has x turned, and the rare state 2 has y turned as well."""
    rng, populations = np.random.default_rng(0), np.array([0.9, 0.099, 0.001])
    sample = of_frames([np.repeat([0, 1, 2], 300)], populations, 2)
    values = np.array([[-70, -70], [60, -70], [60, 60]])[sample.state] + rng.normal(0, 8, (900, 2))
    traits = Histograms([Quantity("torsion", x, "°", 360.0) for x in "xy"], values, sample)
    said = Contrast(1, [traits], populations, sample.sizes).sentence()
    assert list(map(phrase, said)) == [
        "x near 60° (elsewhere −70°)",
        "y near −70° (60° in state 2)",
    ]


def test_the_sample_is_bounded_and_keeps_a_rare_state():
    path = np.zeros(3_000_000, int)
    path[1000:1040] = 1
    sample = of_frames([path], np.bincount(path) / len(path), 3000)
    assert len(sample.place) < 10_100
    assert np.array_equal(path[sample.place], sample.state)
    assert np.sum(sample.state == 1) == 40


def test_means_keep_a_small_spread_and_go_round_an_angle():
    state, both = np.zeros(2, int), np.ones(1)
    energy = Means(Quantity("observable", "E"), 1).add(-1e9 + np.array([-1.0, 1]), state)
    assert energy.of(both) == pytest.approx((-1e9, 1))
    turn = Means(Quantity("observable", "a", "", 360.0), 1).add(np.array([170, -150.0]), state)
    assert turn.of(both)[0] == pytest.approx(-170)


def test_a_clause_that_tells_nothing_apart_is_dropped():
    """State 0 shares its x with state 1, and its y with state 2."""
    rng, populations = np.random.default_rng(0), np.array([0.4, 0.3, 0.3])
    sample = of_frames([np.repeat([0, 1, 2], 300)], populations, 2)
    values = np.array([[80, -60], [85, 60], [175, -60]])[sample.state] + rng.normal(0, 8, (900, 2))
    traits = Histograms([Quantity("torsion", x, "°", 360.0) for x in "xy"], values, sample)
    said = Contrast(0, [traits], populations, sample.sizes).sentence()
    assert set(map(phrase, said)) == {
        "x near 80° (175° in state 2)",
        "y near −60° (60° in state 1)",
    }
