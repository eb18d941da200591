"""What a power cut would show, from the order of the daemon's system calls; and files' modes."""

import re

import pytest

from support.pipewire import wait_until

QUICK = {"hrtf": {"file": "model"}}
CALLS = "write,fsync,fdatasync,rename,renameat,renameat2,sendto,sendmsg,writev"


@pytest.mark.parametrize("path, name", [("sources/a", "scene.json"), ("scenes/work", "work.json")])
def test_a_file_is_synced_then_renamed_then_made_to_last_then_acknowledged(
    make_daemon, tmp_path, path, name
):
    log = tmp_path / "calls"
    strace = ["strace", "-Dfy", "--seccomp-bpf", "-o", log, "-e", f"trace={CALLS}"]
    daemon = make_daemon(QUICK, prefix=strace).start()
    daemon.put(path, {})
    steps = {
        "write": rf"write\(\d+<\S+/{name}\.pinna-new>",
        "sync": rf"sync\(\d+<\S+/{name}\.pinna-new>",
        "rename": rf'rename\w*\(.*/{name}\.pinna-new", .*/{name}"',
        "sync the folder": r"sync\(\d+<\S+/(state|scenes)>",
        "answer": "HTTP/1.1 2",
    }
    wait_until(lambda: re.search(steps["answer"], log.read_text()), "the trace")
    lines = log.read_text().splitlines()
    seen = [step for line in lines for step in steps if re.search(steps[step], line)]
    assert seen[-len(steps) :] == list(steps)


def test_folders_are_private_and_a_file_keeps_its_mode_and_its_link(make_daemon, tmp_path):
    daemon = make_daemon(prefix=["sh", "-c", 'umask 0 && exec "$@"', "sh"]).start()
    daemon.put("sources", {})
    daemon.put("scenes/work")
    for folder in daemon.state_path.parent, daemon.data_folder, daemon.data_folder / "scenes":
        assert folder.stat().st_mode & 0o777 == 0o700, folder
    daemon.stop()

    kept = daemon.state_path.rename(tmp_path / "kept.json")
    kept.chmod(0o640)
    daemon.state_path.symlink_to(kept)
    daemon.start().put("sources/new", {})
    assert '"new"' in kept.read_text() and kept.stat().st_mode & 0o777 == 0o640
