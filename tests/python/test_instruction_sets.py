"""The signal stages give the same bits with AVX2 as without."""

import os
import subprocess
import sys

STAGES = """
import hashlib
import numpy as np
import qrsnet
from qrsnet.stages import conditioner, features, filter, waves

for fs in (128, 250, 360, 999.5):
    ecg, beats = qrsnet.simulate(300, fs, noise=0.05)
    ecg[5000:5100] = np.nan
    for result in (
        conditioner.condition(ecg, fs),
        filter.resample(ecg, fs, 200),
        waves.delineator_input(ecg),
        *features.beat_features(ecg, fs, beats),
    ):
        print(hashlib.sha256(result.tobytes()).hexdigest())
"""


def digests(isa):
    environment = os.environ | {"QRSNET_ISA": isa}
    return subprocess.check_output([sys.executable, "-c", STAGES], env=environment).split()


def test_plain_code_gives_the_same_bits():
    plain = digests("plain")
    assert len(set(plain)) == 20
    assert digests("auto") == plain
