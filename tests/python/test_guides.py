"""Runs the commands of the README and the guides as written, on a little of the reference data."""

import re
import shutil
import subprocess

import pytest
from conftest import ROOT, run

import densemark as dm

pytestmark = pytest.mark.filterwarnings("ignore::densemark.DensemarkWarning")


def copy(source, target):
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, target)


def lay_out_datasets(data, home):
    """The shortest take of three subjects each."""
    for name in ("train/cmu", "train/accad", "train/uiprmd", "unseen/hdm05"):
        dataset = data / "mocap" / name
        for subject in sorted(path for path in dataset.iterdir() if path.is_dir())[:3]:
            takes = [p for p in subject.iterdir() if p.suffix in (".amc", ".bvh", ".trc")]
            shortest = min(takes, key=lambda path: (path.stat().st_size, path))
            for file in [shortest, *subject.glob("*.asf")]:
                copy(file, home / file.relative_to(dataset.parent))
    shutil.make_archive(home / "accad", "zip", home, "accad")
    shutil.rmtree(home / "accad")


@pytest.fixture(scope="module")
def home(data, tmp_path_factory):
    """A user's folder, with the files that the pages name."""
    home = tmp_path_factory.mktemp("home")
    lay_out_datasets(data, home)
    for name in ("MarkerData/walk.trc", "sessionMetadata.yaml"):
        copy(data / "video/opencap-c" / name, home / "OpenCapData" / name)
    keypoints = data / "video/pose2sim/body25b_balancing_filt_butterworth.trc"
    copy(keypoints, home / "Pose2SimTake/pose-3d" / keypoints.name)
    copy(keypoints, home / "keypoints.trc")
    dm.Points.read(keypoints).write(home / "keypoints.csv")
    lab, opencap = data / "lab/multi-activity", data / "opensim/models/opencap"
    for name in ("walking1.trc", "walking1_grf.mot"):
        copy(lab / name, home / "subject01" / name)
    dm.Points.read(lab / "walking2.trc").write(home / "lab/p01/walk.c3d")
    walk = dm.Points.read(lab / "walking1.trc")
    numbers = [f"*{number}" for number in range(len(walk.names))]
    dm.Points(numbers, walk.positions, walk.rate).write(home / "unlabelled.c3d")
    for name in ("LaiUhlrich2022.osim", "LaiUhlrich2022_markers_augmenter.xml"):
        copy(opencap / name, home / name)
    markers = opencap / "LaiUhlrich2022_markers_mocap.xml"
    model = ["--model", "LaiUhlrich2022.osim", "--markers", markers, "--mass", 61]
    run("fit", "subject01", *model, "-o", ".fit", folder=home)
    copy(home / ".fit/model.osim", home / "scaled.osim")
    copy(home / ".fit/ik/walking1.mot", home / "walk.mot")
    copy(lab / "walking1_grf.mot", home / "walk_grf.mot")
    return home


@pytest.mark.parametrize(
    "pages",
    [["README.md"], ["docs/guides/video.md"], ["docs/guides/corpus.md", "docs/guides/training.md"]],
)
def test_each_command_works_and_makes_what_the_page_names(home, tmp_path, pages):
    folder = shutil.copytree(home, tmp_path / "home")
    for page in pages:
        text = (ROOT / page).read_text()
        blocks = re.findall(r"```sh\n(.*?)```", text, re.DOTALL)
        script = "".join(block for block in blocks if re.search("^densemark ", block, re.MULTILINE))
        assert script.count("densemark ") > 5
        done = subprocess.run(["bash", "-exc", script], cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr[-2000:]
        for name in re.findall(r"`(\w+[./][\w./]*report\.html)`", text):
            assert (folder / name).is_file()


def test_links_between_the_pages_lead_somewhere():
    def anchors(page):
        titles = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
        return [re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles]

    for page in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]:
        for path, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {path}#{anchor}"
