"""How smoothly the report of a 10-minute trial plays, beside the browser's own frame rate."""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from browser import Browser
from common import Report, data_folder, densemark, read_trc, write_table

FRAME_INTERVALS = """new Promise((done) => {
    const times = [];
    const step = (now) => {
        times.push(now);
        ACTION;
        times.length < 300 ? requestAnimationFrame(step) : done(times);
    };
    requestAnimationFrame(step);
})"""


def frame_intervals(browser: Browser, action: str) -> tuple[float, float]:
    """The mean and the 99th percentile, in ms."""
    intervals = np.diff(browser.value(FRAME_INTERVALS.replace("ACTION", action)))
    return float(intervals.mean()), float(np.percentile(intervals, 99))


def measure(work: Path, browser: Browser, report: Report) -> None:
    densemark("convert", data_folder() / "lab/multi-activity/squats1.trc", work / "short.trc")
    names, short = read_trc(work / "short.trc")
    there_and_back = np.concatenate([short, short[::-1]])
    write_table(work / "long.csv", names, np.resize(there_and_back, (60000, *short.shape[1:])), 100)
    densemark("fit", work / "long.csv", "--dynamics", "-o", work)
    started = time.perf_counter()
    browser.open(work / "report.html")
    megabytes = (work / "report.html").stat().st_size / 1e6
    print(f"{megabytes:.0f} MB, opened in {time.perf_counter() - started:.1f} s")
    idle, _ = frame_intervals(browser, "")
    for name, action in (
        ("playing", "player.playing || player.play(true)"),
        ("scrubbing", "player.play(false); player.seek((times.length * 137) % 600)"),
    ):
        mean, worst = frame_intervals(browser, action)
        line = f"{name}: {idle / mean:.2f} of the idle frame rate, {1000 / idle:.0f} Hz"
        report.check(idle / mean > 0.9, f"{line}; 99% of frames within {worst:.0f} ms")
    for name, action in (("a zoom", "player.zoom([100, 400])"), ("another tab", "player.plot(1)")):
        timed = f"(start => ({action}, performance.now() - start))(performance.now())"
        print(f"{name} takes {browser.value(timed):.0f} ms")
    report.check(browser.complaints() == [], "no console message and no request")


def take_picture(work: Path, browser: Browser, path: Path) -> None:
    """Of the demo's made-up people, so that it shows nobody's data."""
    densemark("demo", "-o", work / "demo")
    densemark("fit", work / "demo/synthetic/subject01", "--filter", 6, "-o", work / "fit")
    browser.open(work / "fit/report.html")
    browser.value("player.choose(data.trials.findIndex(({name}) => name === 'walk'))")
    browser.value("player.zoom([1, 4]); player.seek(2.1); player.scene.view.turn = 0.5")
    browser.value("player.seek(player.time)")
    browser.picture(path, 715)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        browser, report = Browser(Path(folder, "profile")), Report()
        try:
            if len(sys.argv) > 1:
                take_picture(Path(folder), browser, Path(sys.argv[1]))
                return
            measure(Path(folder), browser, report)
        finally:
            browser.close()
    report.finish()


if __name__ == "__main__":
    main()
