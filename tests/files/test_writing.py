import os
import stat
import subprocess
import sys

import pytest

from advisor.storage.writing import write_file

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs links, pipes and limits")


def run(*words, room=None, **options):
    """With `room`, no file can grow beyond so many bytes, as on a full disk."""
    code = "from advisor.cli.main import main; main()"
    if room:
        code = f"import resource as r; r.setrlimit(r.RLIMIT_FSIZE, ({room}, {room})); {code}"
    command = [sys.executable, "-B", "-c", code, *map(str, words)]
    return subprocess.run(command, stderr=subprocess.PIPE, text=True, check=False, **options)


def test_a_full_disk_leaves_the_earlier_file(tmp_path):
    (path := tmp_path / "profile.csv").write_text("earlier")
    result = run("plan", "--profile", path, room=100, stdout=subprocess.DEVNULL)
    assert result.returncode == 2
    assert result.stderr == f"Error: {path}: cannot write it: File too large\n"
    assert (path.read_text(), list(tmp_path.iterdir())) == ("earlier", [path])


def test_hil_on_a_full_disk_gives_one_line(tmp_path):
    (suite := tmp_path / "suite.toml").write_text(
        '[[case]]\nname = "a"\nuntil_s = 30\nexpect = { withdrawn_by_s = 53.2 }\n'
    )
    (output := tmp_path / "out").mkdir()
    (earlier := output / "01-a.run").write_text("earlier")
    result = run("hil", suite, "--output", output, room=2000)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert "File too large" in result.stderr
    assert (earlier.read_text(), list(output.iterdir())) == ("earlier", [earlier])


def test_a_link_and_the_permissions_stay(tmp_path):
    (target := tmp_path / "target").write_text("earlier")
    target.chmod(0o640)
    (link := tmp_path / "link").symlink_to(target)
    write_file(link, b"later")
    assert link.is_symlink()
    assert (target.read_text(), stat.S_IMODE(target.stat().st_mode)) == ("later", 0o640)


def test_a_pipe_is_written_into(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_file(pipe, b"through")
        assert reader.read() == b"through"


def test_a_redirected_standard_output_keeps_what_it_has(tmp_path):
    (log := tmp_path / "log").write_text("earlier\n")
    with log.open("a") as stream:
        assert run("plan", "--profile", "/dev/stdout", stdout=stream).returncode == 0
    assert log.read_text().startswith("earlier\n")
    assert "position_m,time_s" in log.read_text()
