import shutil
import subprocess

import numpy as np
import pytest
from browser import Browser
from conftest import ROOT, run

import densemark as dm

pytestmark = pytest.mark.filterwarnings("ignore::densemark.DensemarkWarning")

HOSTILE = "<img src=x onerror=alert(1)>&amp;<!--\"'"
USE_EVERY_CONTROL = """
    for (const select of document.querySelectorAll("select"))
        for (let i = 0; i < select.length; i++) {
            select.selectedIndex = i;
            select.dispatchEvent(new Event("change"));
            document.querySelectorAll("button, th, tr.link").forEach((each) => each.click());
        }
"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    opened = Browser(tmp_path_factory.mktemp("profile"))
    yield opened
    opened.close()


def colours_in(browser, selector):
    return browser.value(f"""(canvas => new Set(new Uint32Array(canvas.getContext("2d")
        .getImageData(0, 0, canvas.width, canvas.height).data.buffer)).size)
        (document.querySelector("{selector}"))""")


def test_a_simulations_page_shows_that_it_has_not_converged(browser, demo, tmp_path):
    model, motion = demo / "kinematics/model.osim", next(demo.glob("kinematics/ik/*.mot"))
    call = ["densemark", "simulate", model, motion, "--end", "0.5", "--iterations", "2"]
    assert subprocess.run([*call, "-o", tmp_path], capture_output=True).returncode == 1
    browser.open(tmp_path / "report.html")
    text = browser.value("document.body.innerText")
    assert "NOT CONVERGED" in text and "undefined" not in text and "NaN" not in text
    browser.value(USE_EVERY_CONTROL)
    assert browser.complaints() == []


def test_the_browser_notices_errors_and_requests(browser, tmp_path):
    (tmp_path / "a.html").write_text("<img src=absent.png><script>undefined.field</script>")
    browser.open(tmp_path / "a.html")
    assert "absent.png" in str(browser.complaints()) and "TypeError" in str(browser.complaints())


@pytest.mark.parametrize(
    ("page", "words", "plots"),
    [
        ("kinematics/report.html", "Error per marker", 15),
        ("corpus/report.html", "synthetic/subject01", 15),
        ("lstm.h5.report.html", "Learning rate", 6),
        ("linear.h5.report.html", "Training of linear.h5", 2),
        ("eval.html", "linear.h5", 0),
    ],
)
def test_each_page_opens_by_itself_in_silence(browser, demo, tmp_path, page, words, plots):
    browser.open(shutil.copy(demo / page, tmp_path / "alone.html"))
    text = browser.value("document.body.innerText")
    assert words in text and "undefined" not in text and "NaN" not in text
    assert browser.value("document.querySelectorAll('.graph').length") >= plots
    assert not plots or colours_in(browser, ".graph canvas") > 10
    browser.value(USE_EVERY_CONTROL)
    assert browser.complaints() == []


def test_a_fit_shows_its_own_numbers_and_follows_the_mouse(browser, demo, tmp_path):
    trial = demo / "synthetic/subject01/walk.c3d"
    summary = run("fit", trial, "--dynamics", "-o", tmp_path)
    browser.open(tmp_path / "report.html")
    before = browser.value("player.scene.canvas.toDataURL()")
    browser.drag("input[type=range]", 0.5, 0.5)
    row = int(browser.value("player.slider.value"))
    assert row > 50 and browser.value("player.scene.canvas.toDataURL()") != before
    assert colours_in(browser, ".player canvas") > 100

    shown = np.array(browser.value("player.scene.points"), dtype=float)
    layout = browser.value("(({joints, markers}) => ({joints, markers}))(player.trial.scene)")
    toe = shown[layout["joints"] + 2 * layout["markers"].index("RTOE")]
    np.testing.assert_allclose(toe, dm.Points.read(trial, up="z")["RTOE"][row], atol=0.003)
    for tab, (file, column) in enumerate([("ik/walk.mot", ""), ("id/walk.sto", "_moment")]):
        browser.value(f"player.tabs.children[{tab}].click()")
        captions = browser.value(
            "[...document.querySelectorAll('figcaption')].map(c => c.innerText)"
        )
        knee = next(caption for caption in captions if caption.startswith("knee_angle"))
        expected = dm.Series.read(tmp_path / file)[f"knee_angle_l{column}"][row]
        assert float(knee.split()[-1]) == pytest.approx(expected, abs=0.06)
    worst = max(summary["trials"]["walk"]["rmse_by_marker_mm"].items(), key=lambda item: item[1])
    assert browser.value("document.querySelector('.bars span').innerText") == worst[0]

    browser.drag(".graph", 0.4, 0.6)
    start, end = browser.value("player.window")
    assert 0 < start < end < 0.7 * browser.value("player.whole[1]")
    browser.drag(".graph", 0.6, 0.6)
    assert start < browser.value("player.time") < end
    browser.drag(".player canvas", 0.3, 0.6)
    assert browser.value("player.scene.view.turn") < 0
    assert browser.complaints() == []


def test_names_stay_text(browser, demo, tmp_path):
    keypoints = dm.Points.read(demo / "keypoints.trc")
    keypoints.positions[60:120] = np.nan
    keypoints.write(tmp_path / f"{HOSTILE}.trc")
    enhancer = tmp_path / HOSTILE / "script><script>alert(2)<"
    enhancer.mkdir(parents=True)
    enhancer = shutil.copy(demo / "linear.h5", enhancer / "script>.h5")
    run("kinematics", tmp_path / f"{HOSTILE}.trc", "--enhancer", enhancer, "-o", tmp_path / "k")
    shutil.copytree(demo / "synthetic/subject01", tmp_path / "raw" / HOSTILE)
    (tmp_path / "raw" / HOSTILE / f"{HOSTILE}.trc").write_text("</script>")
    run("curate", tmp_path / "raw", "-o", tmp_path / "c")
    stored = ROOT / "tests/fixtures/stored/v2"
    run("train", stored / "shards", "--arch", "linear", "-o", tmp_path / HOSTILE / HOSTILE)
    run("eval", stored / "corpus", "--enhancer", enhancer, "-o", tmp_path / "e.csv")
    pages = ["k/report.html", "c/report.html", f"{HOSTILE}/{HOSTILE}.report.html"]
    for page in [*pages, "e.csv.report.html"]:
        browser.open(tmp_path / page)
        browser.value(USE_EVERY_CONTROL)
        assert HOSTILE in browser.value("document.body.innerText")
        assert browser.value("document.querySelectorAll('img').length") == 0
        assert browser.complaints() == []
    browser.open(tmp_path / pages[0])
    assert "too few markers" in browser.value("document.body.innerText")


def test_a_plot_of_many_rows_keeps_every_peak(browser, demo):
    browser.open(demo / "kinematics/report.html")
    rows = browser.value("""outline(Array.from({length: 1e5}, (_, i) => i),
        {at: (row) => row === 777 ? 5 : row === 778 ? -4 : row > 9e4 ? NaN : 0}, [0], [0, 1e5])""")
    values = [value for _, value in rows]
    assert len(rows) <= 600 and [v for v in values if v] == [5, -4] and values[-1] is None
    assert browser.complaints() == []
