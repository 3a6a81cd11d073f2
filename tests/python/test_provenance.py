"""No built-in model has seen a test record: itself, an excerpt of it, its patient or its noise."""

import csv
import re

import pytest

import qrsnet

BUILT_IN = ["detector", "live", "classifier", "af", "vf", "delineator"]
SAME_PATIENT = {"mitdb/201": "mitdb/202", "qtdb/sele0124": "qtdb/sele0126"}


def origins(name, patients):
    """The record, and all that it was made from or shares a patient with."""
    found = {name, SAME_PATIENT.get(name, name), patients.get(name, name)}
    if excerpt := re.fullmatch(r"qtdb/sel(\d{3})", name):
        found |= {f"mitdb/{excerpt[1]}", f"svdb/{excerpt[1]}"}
    if stressed := re.fullmatch(r"nstdb/(\d{3})e.*", name):
        found |= {f"mitdb/{stressed[1]}", "nstdb/em"}
    return found


@pytest.fixture(scope="module")
def leaks(data, splits):
    with (data / "ptbxl/labels.csv").open() as file:
        patients = {f"ptbxl/{row['record']}": row["patient"] for row in csv.DictReader(file)}
    tested = {
        origin
        for database, parts in splits.items()
        for part in ("test", "test_paced")
        for name in (parts.get(part, []) if isinstance(parts, dict) else [])
        for origin in origins(f"{database}/{name}", patients)
    }
    return lambda names: {name for name in names if origins(name, patients) & tested}


@pytest.mark.parametrize("name", BUILT_IN)
def test_no_leak(leaks, name):
    records = qrsnet.Model(name).provenance["records"].split()
    assert len(records) > 50
    assert leaks(records) == set()


def test_each_kind_of_leak_is_seen(leaks):
    leaked = {"mitdb/100", "qtdb/sel100", "mitdb/201", "mitdb/119", "nstdb/em"}
    assert leaks(leaked | {"mitdb/101", "nstdb/ma"}) == leaked
