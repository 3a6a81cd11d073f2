"""What the live detector promises beyond the other one: its delay, and the program on a pipe."""

import select
import subprocess

import numpy as np
import pytest

import qrsnet
from qrsnet.stages.live import CHANNELS, live_rows
from qrsnet.stages.picker import pick

FS = 130
SIGNAL = np.rint(1000 * qrsnet.simulate(20, FS)[0])


@pytest.mark.parametrize("fs", [100, 128, 130.06, 183, 250, 360, 1000, 8000])
def test_no_beat_comes_later_than_a_quarter_of_a_second(fs):
    seconds = min(30, 30000 / fs)
    signal, truth = qrsnet.simulate(seconds, fs, heart_rate=110, noise=0.15)
    stream = qrsnet.Stream(fs, model="live")
    assert stream.delay == 0.25
    given = [(beat, at + 1) for at, sample in enumerate(signal) for beat in stream.push(sample)]
    beats, pushed = np.array(given).T
    assert (pushed - beats).max() <= 0.25 * fs
    assert qrsnet.evaluate(truth[truth < len(signal) - fs / 4], beats, fs).fn == 0
    assert [*beats, *stream.flush()] == list(qrsnet.detect(signal, fs, "live"))


def test_the_delay_follows_the_time_scale_and_very_low_rates():
    assert qrsnet.Stream(2000, model="live", time_scale=5).delay == 0.05
    assert 0.25 < qrsnet.Stream(50, model="live").delay < 0.3


@pytest.mark.parametrize("lead_in", [0.05, 0.1, 0.2, 0.35, 0.6])
def test_the_first_beat_is_found(lead_in):
    signal, beats = qrsnet.simulate(6, 250, seed=3)
    start = beats[1] - int(lead_in * 250)
    assert qrsnet.detect(signal[start:], 250, "live")[0] == pytest.approx(beats[1] - start, abs=1)


def test_the_rows_ignore_unit_offset_and_polarity_and_look_hardly_ahead():
    rows = live_rows(SIGNAL, FS)
    assert rows.shape == (646, CHANNELS)
    np.testing.assert_allclose(live_rows(5e4 - 1e-3 * SIGNAL, FS), rows, atol=1e-4)
    cut = live_rows(SIGNAL[: 10 * FS], FS)
    np.testing.assert_array_equal(cut[:319], rows[:319])
    assert cut[-1, -1] == 1


def test_analyze_takes_it_and_the_other_picker_does_not():
    assert qrsnet.analyze(SIGNAL, FS, detector="live").beats["trusted"].all()
    with pytest.raises(ValueError, match="no such picker"):
        pick(SIGNAL, FS, np.zeros((1, 1, 2)), "live")


@pytest.fixture
def command(program):
    return [program, "detect", "--model", "live", "--rate", str(FS), "-"]


LAYOUTS = {
    "bare": ("", "{value:.0f}\n"),
    "stamped": ("time,acc,ECG\n", "{time:.4f},7,{value:.0f}\r\n"),
    "decimal comma": ("Zeit;EKG\n", "{row};{value:.0f},5\n"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_program_prints_each_beat_before_more_samples_come(command, layout):
    heading, form = LAYOUTS[layout]
    rows = [form.format(row=i, time=i / FS, value=value) for i, value in enumerate(SIGNAL)]
    values = SIGNAL + np.copysign(0.5, SIGNAL) * (layout == "decimal comma")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen(command, **pipes) as process:

        def next_line():
            assert select.select([process.stdout], [], [], 60)[0], "the line did not come"
            return process.stdout.readline().decode()

        process.stdin.write((heading + "".join(rows[:40])).encode())
        assert next_line() == "sample,time_s,confidence\n"
        sent = 40
        for beat in qrsnet.detect(values, FS, "live")[:10]:
            process.stdin.write("".join(rows[sent : beat + FS // 4]).encode())
            sent = beat + FS // 4
            assert next_line().startswith(f"{beat},")
        process.communicate()
    assert process.returncode == 0


def piped(command, lines):
    done = subprocess.run(command, input="".join(lines), capture_output=True, text=True)
    beats = [int(line.split(",")[0]) for line in done.stdout.splitlines()[1:]]
    return done.returncode, beats, done.stderr


def test_a_garbled_row_is_a_missing_sample(command):
    lines, damaged = [f"{value:.0f}\n" for value in SIGNAL], SIGNAL.copy()
    lines[700], damaged[700] = "5#2\n", np.nan
    status, beats, said = piped(command, lines)
    assert (status, beats) == (0, list(qrsnet.detect(damaged, FS, "live")))
    assert "line 701 has no number in column 1" in said


def test_what_cannot_be_followed_is_read_whole(command):
    twice = ["ECG,copy\n", *(f"{value:.0f},{value:.0f}\n" for value in np.tile(SIGNAL, 2))]
    status, beats, said = piped(command, twice)
    assert (status, beats) == (0, list(qrsnet.detect(np.tile(SIGNAL, 2), FS, "live")))
    assert "once it ends" in said
    status, _, said = piped(command, ["no numbers\n"] * 3)
    assert (status, "standard input" in said) == (1, True)
