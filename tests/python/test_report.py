import re
import subprocess
from html.parser import HTMLParser
from itertools import pairwise

import numpy as np
import pytest

import qrsnet

FS = 250


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.texts = [], [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, text):
        self.texts.append(text.strip())

    def after(self, label):
        return self.texts[self.texts.index(label) + 1]


def report(program, folder, ecg, name="record", channel="ECG", fs=FS):
    counts = np.nan_to_num(np.round(200 * ecg), nan=-32768).astype("<i2")
    counts.tofile(folder / "record.dat")
    header = f"record 1 {fs} {len(ecg)}\nrecord.dat 16 200/mV 16 0 0 0 0 {channel}\n"
    (folder / f"{name}.hea").write_text(header)
    command = [program, "report", "--channel", "0", f"{name}.hea", "-o", "page.html"]
    subprocess.run(command, cwd=folder, check=True)
    return Page(folder / "page.html")


def test_the_page_has_the_summary_charts_and_strips(program, tmp_path):
    ecg, beats = qrsnet.simulate(120, FS, heart_rate=60, variability=0, wander=0)
    ecg[30 * FS : 33 * FS] = np.random.default_rng(0).normal(0, 0.01, 3 * FS)
    ecg[80 * FS : 90 * FS] = np.nan
    page = report(program, tmp_path, ecg)
    assert page.after("All") == str(len(beats) - 13)
    assert page.after("Longest interval") == "4.00 s"
    assert page.after("Unusable signal") == "10.0 s"
    assert {"The longest pause", "The longest unusable span: missing"} <= set(page.texts)
    for drawn in ("Heart rate over time", "Poincare plot", "ECG"):
        assert ("aria-label", drawn) in page.attributes
    for wave in ("p", "qrs", "t"):
        assert page.attributes.count(("class", wave)) >= 10


def test_text_from_the_input_stays_text(program, tmp_path):
    name, channel = "<img src=x>&amp;", '</p><script>alert("ECG")</script>'
    page = report(program, tmp_path, qrsnet.simulate(10, FS)[0], name, channel)
    assert f"{name}.hea" in page.texts
    assert any(text.startswith(channel) for text in page.texts)
    assert not {"script", "img", "link"} & set(page.tags)
    assert not {"src", "href"} & {key for key, _ in page.attributes}


@pytest.mark.parametrize("value", [0, np.nan])
def test_a_recording_without_beats_has_a_page(program, tmp_path, value):
    page = report(program, tmp_path, np.full(20 * FS, value))
    assert (page.after("All"), page.after("Mean rate")) == ("0", "\N{EN DASH}")
    assert not any("nan" in value or "inf" in value for _, value in page.attributes)


def test_a_day_stays_small(program, tmp_path):
    hour, _ = qrsnet.simulate(3600, 128, heart_rate=50, variability=0.2)
    hour[::997] = np.nan
    report(program, tmp_path, np.tile(hour, 24), fs=128)
    assert (tmp_path / "page.html").stat().st_size < 5e6


def test_several_records_need_a_folder(program):
    done = subprocess.run([program, "report", "a", "b"], capture_output=True, text=True)
    assert (done.returncode, "--output-dir" in done.stderr) == (2, True)


STANDARD = ["I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"]


def twelve_lead_report(program, folder, signals, names, *options):
    np.nan_to_num(np.round(1000 * signals), nan=-32768).astype("<i2").tofile(folder / "record.dat")
    lines = [f"record.dat 16 1/uV 16 0 0 0 0 {name}\n" for name in names]
    (folder / "record.hea").write_text(f"record 12 {FS} {len(signals)}\n" + "".join(lines))
    subprocess.run(
        [program, "report", "record", "-o", "page.html", *options], cwd=folder, check=True
    )
    page = Page(folder / "page.html")
    assert not any("nan" in value or "inf" in value for _, value in page.attributes)
    return page


def traces(page):
    """The points of each line of ECG, in mm."""
    return [
        np.array(re.findall(r"-?[\d.]+", path), float).reshape(-1, 2) / 4
        for (_, kind), (_, path) in pairwise(page.attributes)
        if kind.startswith("trace") and "L" in path
    ]


@pytest.mark.parametrize("options", [[], ["--lead", "all"]])
def test_twelve_leads_stand_in_their_usual_places(program, tmp_path, options):
    ecg, gains = qrsnet.simulate(10, FS, wander=0, noise=0)[0], 0.5 + np.arange(12) / 10
    names = [f"ECG {name.upper()}" for name in STANDARD]
    page = twelve_lead_report(
        program, tmp_path, np.outer(ecg, gains)[:, ::-1], names[::-1], *options
    )
    assert [text for text in page.texts if text in STANDARD] == [*STANDARD, "II"]
    lines = traces(page)
    for lead, (x, y) in enumerate(line.T for line in lines[:12]):
        column, row = divmod(lead, 3)
        assert (x[0], (y.min() + y.max()) / 2) == pytest.approx(
            (62.5 * column, 20 + 30 * row), abs=0.1
        )
        assert np.ptp(y) == pytest.approx(
            10 * gains[lead] * np.ptp(ecg.reshape(4, -1)[column]), abs=0.1
        )
    assert np.ptp(lines[12][:, 0]) == pytest.approx(250, abs=0.2)
    medians = np.array([np.ptp(line[:, 1]) for line in lines[13:25]])
    assert medians == pytest.approx(40 * gains * np.ptp(ecg), rel=0.1)
    assert page.attributes.count(("class", "mark")) == 3
    assert any("--lead all" in text for text in page.texts) == (not options)


def test_the_median_beats_marks_are_the_summarys(program, tmp_path):
    ecg = qrsnet.simulate(10, FS)[0]
    signals = np.column_stack([np.roll(ecg, lead % 4) for lead in range(12)])
    page = twelve_lead_report(program, tmp_path, signals, STANDARD, "--lead", "all")
    width = page.attributes[page.attributes.index(("class", "qrs")) + 2][1]
    milliseconds = 1000 * float(width) / 4 / 200
    expected = qrsnet.analyze(signals, FS, lead="all").summary["qrs_ms"]
    assert milliseconds == pytest.approx(expected, abs=4)


@pytest.mark.parametrize(("seconds", "value"), [(3, 0), (12, np.nan)])
def test_twelve_leads_without_beats_or_usual_names(program, tmp_path, seconds, value):
    names = [f"ECG <b{lead}>" for lead in range(12)]
    page = twelve_lead_report(program, tmp_path, np.full((seconds * FS, 12), value), names)
    assert {"In the file's order", names[0], names[2]} <= set(page.texts)
    assert ("class", "mark") not in page.attributes
