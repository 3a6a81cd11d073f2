"""The lean build against the full one, on each system. `scripts/test lean` runs this."""

import os
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import qrsnet

SOURCE = Path(__file__).parents[2]
FULL = Path(os.environ.get("QRSNET_BUILD", SOURCE / "build"))
SYSTEMS = {  # the compiler, and what runs its programs
    "windows": ("x86_64-w64-mingw32-gcc -O2", "wine"),
    "native": ("cc -O2", ""),
    "aarch64": ("aarch64-linux-gnu-gcc -O1", "qemu-aarch64 -L /usr/aarch64-linux-gnu"),
    "no_system": ("clang -std=c11 -DQRSNET_NO_SYSTEM -Wall -Wextra -Werror", ""),
}


def run(*command, cwd=None, status=0, given=None):
    done = subprocess.run(command, cwd=cwd, input=given, capture_output=True, encoding="utf-8")
    assert done.returncode == status, done.stdout + done.stderr
    return done.stderr if status else done.stdout


def compile_for(system, folder):
    compiler = SYSTEMS[system][0].split()
    run(*compiler, "-c", "qrsnet.c", "-o", f"{system}.o", cwd=folder)
    for name, *flags in ["analyze"], ["checks", f"-I{SOURCE}/include"]:
        output = f"{name}-{system}.exe"
        run(*compiler, *flags, f"{name}.c", f"{system}.o", "-lm", "-o", output, cwd=folder)


def cmake_for_windows(folder):
    options = "-DQRSNET_LEAN=ON", "-DQRSNET_WERROR=ON", "-DCMAKE_BUILD_TYPE=None"
    run("cmake", "-S", SOURCE, "-B", folder, "--toolchain", "cmake/mingw-w64.cmake", *options)
    run("cmake", "--build", folder)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A folder with every build. They are slow, so they are made side by side."""
    folder = tmp_path_factory.mktemp("lean")
    with pytest.MonkeyPatch.context() as patch, ThreadPoolExecutor(os.cpu_count()) as pool:
        patch.setenv("WINEPREFIX", str(folder / "wine"))
        patch.setenv("WINEDEBUG", "-all")
        patch.setenv("WINEDLLOVERRIDES", "mscoree,mshtml=")  # or it offers to download them
        patch.setenv("LC_ALL", "C.UTF-8")
        jobs = [pool.submit(cmake_for_windows, folder / "dll")]
        run(SOURCE / "scripts/amalgamate", folder)
        shutil.copy(SOURCE / "examples/analyze.c", folder)
        shutil.copy(SOURCE / "tests/lean/checks.c", folder)
        jobs += [pool.submit(compile_for, system, folder) for system in SYSTEMS]
        meter = SOURCE / "tests/lean/meter.c", "-Wl,--defsym=board_timer=0x40000000"
        jobs.append(pool.submit(run, SOURCE / "examples/cortex_m4/build", folder, *meter))
        for job in jobs:
            job.result()
        # Started apart from the tests, whose pipes its services would hold open.
        (folder / "wine").mkdir()
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "check": True}
        subprocess.run(["wineserver", "--persistent"], **quiet)
        try:
            subprocess.run(["wineboot"], **quiet)
            yield folder
        finally:
            subprocess.run(["wineserver", "--kill"], **quiet)
            shutil.rmtree(folder / "wine", ignore_errors=True)


@pytest.mark.parametrize("system", SYSTEMS)
def test_the_example_prints_what_it_prints_with_the_full_library(built, system):
    printed = run(*SYSTEMS[system][1].split(), built / f"analyze-{system}.exe")
    assert printed == run(FULL / "examples/analyze")


@pytest.mark.parametrize("system", SYSTEMS)
def test_kernels_threads_files_and_refusals(built, system, tmp_path):
    locale = ["German_Germany"] if system == "windows" else []
    runner = SYSTEMS[system][1].split()
    kernels = run(*runner, built / f"checks-{system}.exe", *locale, cwd=tmp_path).split()
    assert kernels == (["plain", "neon"] if system == "aarch64" else qrsnet.instruction_sets())
    assert [file.name for file in tmp_path.iterdir()] == ["Я-心.atr"] * (system != "no_system")


def test_it_is_under_two_megabytes_and_needs_only_the_c_library(built):
    run("strip", "-o", "stripped", "analyze-native.exe", cwd=built)
    assert (built / "stripped").stat().st_size < 2_000_000
    needed = re.findall(r"NEEDED +(\S+)", run("objdump", "-p", built / "analyze-native.exe"))
    assert set(needed) <= {"libc.so.6", "libm.so.6", "ld-linux-x86-64.so.2"}


def test_it_has_the_api_and_nothing_else(built):
    api = set(re.findall(r" T (\w+)", run("nm", "--dynamic", FULL / "libqrsnet.so.1")))
    assert set(re.findall(r" [A-TV-Z] (\w+)", run("nm", built / "native.o"))) == api
    headers = run("x86_64-w64-mingw32-objdump", "-p", built / "dll/libqrsnet.dll")
    assert set(re.findall(r"^\t\[ *\d+\] (\w+)$", headers, re.MULTILINE)) == api
    assert set(re.findall(r"DLL Name: (\S+)", headers)) == {"KERNEL32.dll", "msvcrt.dll"}


def test_without_a_system_it_calls_none(built):
    called = run("nm", "--undefined-only", built / "no_system.o")
    assert "malloc" in called or "aligned_alloc" in called
    assert not re.search(r"pthread|open|read|write|stat|tls|TLS", called)


def test_a_cortex_m4_finds_the_hosts_beats_within_its_budget(built):
    samples = np.rint(1000 * qrsnet.simulate(60, 250, noise=0.1)[0]).astype("<i2")
    samples.tofile(built / "ecg.raw")
    board = "qemu-system-arm -M mps2-an386 -display none -semihosting -icount shift=0"
    done = subprocess.run(
        [*board.split(), "-kernel", "live.elf"], cwd=built, capture_output=True, timeout=300
    )
    assert done.returncode == 0, done.stderr
    *beats, instructions, stack = map(int, (done.stdout + done.stderr).split())
    assert beats == list(qrsnet.detect(samples, 250, "live"))
    assert len(beats) > 60
    code, data, _ = map(int, run("arm-none-eabi-size", built / "live.elf").split()[6:9])
    free = re.search(r"(\w+) . __heap_start", run("nm", built / "live.elf"))
    ram = int(free[1], 16) - 0x20000000 + stack
    print(f"flash {code + data}, RAM {ram}, instructions a second {instructions // 60}")
    assert code + data <= 96_000
    assert ram < 48_000
    assert 500_000 < instructions / 60 <= 3_000_000


def test_the_windows_program(built, tmp_path):
    windows = "wine", built / "dll/qrsnet.exe", "detect"
    folder = tmp_path / "données"
    folder.mkdir()
    signal = qrsnet.simulate(10, 250)[0]
    np.savetxt(folder / "心.csv", np.c_[np.arange(2500) / 250, signal], "%.4f", header="time ECG")
    expected = run(FULL / "qrsnet", "detect", "心.csv", cwd=folder)
    assert run(*windows, "-", given=(folder / "心.csv").read_text()) == expected

    for _ in "created", "replaced":
        run(*windows, r"données\心.csv", "--output-dir", "Я", cwd=tmp_path)
        assert {f.name: f.read_bytes() for f in tmp_path.glob("Я/*")} == {
            "心.csv": expected.encode()
        }
    assert "is an input" in run(*windows, "心.csv", "-o", r".\心.csv", cwd=folder, status=1)


def test_windows_reads_a_text_that_outgrows_its_memory(built, tmp_path):
    (tmp_path / "long.csv").write_text(
        "time,ECG\n" + "".join(f"{i / 500},1\n" for i in range(600_000))
    )
    printed = run("wine", built / "dll/qrsnet.exe", "info", "long.csv", cwd=tmp_path)
    assert printed == run(FULL / "qrsnet", "info", "long.csv", cwd=tmp_path)
