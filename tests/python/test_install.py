"""Each way of taking the library in, tried from outside the checkout."""

import os
import shutil
import subprocess
import sys

import pytest

BEATS = 12  # in the ten simulated seconds of examples/detect.c
QUICK = "None"  # a build type that compiles fast


def run(*command, cwd=None, **variables):
    """With none of the variables that point into the checkout."""
    dropped = ("PYTHONPATH", "QRSNET_LIBRARY")
    environment = {name: value for name, value in os.environ.items() if name not in dropped}
    environment |= {name: str(value) for name, value in variables.items()}
    environment["SKBUILD_CMAKE_BUILD_TYPE"] = QUICK
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def cmake_build(source, folder, *options):
    run("cmake", "-S", source, "-B", folder, f"-DCMAKE_BUILD_TYPE={QUICK}", *options)
    run("cmake", "--build", folder)
    return folder


def install_and_move(build, folder):
    run("cmake", "--install", build, "--prefix", folder / "installed")
    return (folder / "installed").rename(folder / "moved")


@pytest.fixture(scope="module")
def shared_prefix(build, tmp_path_factory):
    return install_and_move(build, tmp_path_factory.mktemp("shared"))


@pytest.fixture(scope="module")
def static_prefix(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("static")
    options = "-DQRSNET_SHARED=OFF", "-DQRSNET_PROGRAM=OFF"
    return install_and_move(cmake_build(source, folder / "build", *options), folder)


@pytest.fixture(params=["shared", "static"])
def prefix(request):
    return request.getfixturevalue(f"{request.param}_prefix")


@pytest.mark.parametrize("compiler", ["cc", "c++"])
def test_pkg_config(source, prefix, compiler, tmp_path):
    folder = next(prefix.rglob("pkgconfig"))
    flags = run("pkg-config", "--cflags", "--libs", "qrsnet", PKG_CONFIG_PATH=folder).split()
    run(compiler, source / "examples/detect.c", *flags, cwd=tmp_path)
    assert run(tmp_path / "a.out", LD_LIBRARY_PATH=folder.parent).count("beat at") == BEATS


def test_find_package(source, prefix, tmp_path):
    run("cmake", "-S", source / "examples", "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", tmp_path, "--target", "example_detect")
    assert run(tmp_path / "detect").count("beat at") == BEATS


def test_the_installed_program_and_manual(shared_prefix):
    assert run(shared_prefix / "bin/qrsnet", "detect", "--simulate=10").count("\n") == 1 + BEATS
    assert (shared_prefix / "share/man/man1/qrsnet.1").exists()


def test_add_subdirectory(source, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.20)
        project(host C)
        add_subdirectory({source} qrsnet)
        add_executable(host {source}/examples/detect.c)
        target_link_libraries(host qrsnet::qrsnet)""")
    build = cmake_build(tmp_path, tmp_path / "build")
    assert run(build / "host").count("beat at") == BEATS


def test_the_debian_package(build, tmp_path):
    run("cpack", "--config", build / "CPackConfig.cmake", "-B", tmp_path)
    (package,) = tmp_path.glob("libqrsnet_*.deb")
    assert "libhdf5" in run("dpkg-deb", "--field", package, "Depends")
    run("dpkg-deb", "--extract", package, tmp_path / "root")
    assert run(tmp_path / "root/usr/bin/qrsnet", "detect", "--simulate=10").count("\n") == 1 + BEATS


def assert_pip_installs(requirement, source, folder):
    options = "--no-deps", "--no-build-isolation", "--no-cache-dir", "--target", folder / "site"
    run(sys.executable, "-m", "pip", "install", *options, requirement)
    assert (folder / "site/qrsnet/py.typed").exists()
    assert (folder / "site/qrsnet/libqrsnet.so.1").exists()
    printed = run(sys.executable, source / "examples/detect.py", cwd=folder, PYTHONPATH="site")
    assert printed.startswith("72 beats")
    command = folder / "site/bin/qrsnet", "detect", "--simulate=10", "--model=elgendi"
    assert run(*command, PYTHONPATH=folder / "site").count("\n") == 1 + BEATS


def test_a_wheel_built_from_the_sdist_of_a_fresh_clone(source, tmp_path):
    """One build shows that neither git nor the sdist lacks a file."""
    tree = source
    if (source / ".git").exists() and shutil.which("git"):
        run("git", "clone", "--quiet", source, tree := tmp_path / "clone")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, tree, cwd=tmp_path)
    assert list(tmp_path.glob("qrsnet-*.tar.gz"))
    (wheel,) = tmp_path.glob("qrsnet-*-py3-none-*.whl")
    assert_pip_installs(wheel, source, tmp_path)
