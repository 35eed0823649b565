"""The default memory limit, under control groups that are mock files."""

import pytest

from probe_core.search import memory

MB = 1 << 20
NO_LIMIT = 9223372036854771712
SLURM = "12:pids:/user.slice\n7:memory:/slurm/uid_5/job_9/step_0\n1:name=systemd:/x\n0::/y\n"


def version_1(group):
    return f"/sys/fs/cgroup/memory{group}/memory.limit_in_bytes"


@pytest.mark.parametrize(
    ("groups", "limits"),
    [
        (SLURM, {version_1(""): NO_LIMIT, version_1("/slurm/uid_5/job_9/step_0"): 64 * MB}),
        (
            SLURM,
            {
                version_1("/slurm/uid_5/job_9"): 64 * MB,
                version_1("/slurm/uid_5/job_9/step_0"): NO_LIMIT,
                version_1("/user.slice"): MB,
            },
        ),
        ("4:cpu,memory:/pods.slice:cri:7\n", {version_1("/pods.slice:cri:7"): 64 * MB}),
        ("4:memory:/docker/mounted-as-the-root\n", {version_1(""): 64 * MB}),
        (
            "1:name=systemd:/\n0::/jobs/9\n",
            {"/sys/fs/cgroup/jobs/9/memory.max": "max", "/sys/fs/cgroup/jobs/memory.max": 64 * MB},
        ),
        (None, {"/sys/fs/cgroup/memory.max": 64 * MB}),
    ],
)
def test_the_default_is_half_of_the_tightest_limit(groups, limits, tmp_path, monkeypatch):
    files = limits | ({"/proc/self/cgroup": groups} if groups else {})
    for path, content in files.items():
        file = tmp_path / path.lstrip("/")
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(str(content))

    def open_mock(path, *arguments, **options):
        return open(tmp_path / path.lstrip("/"), *arguments, **options)

    monkeypatch.setattr(memory, "open", open_mock, raising=False)
    assert memory.MemoryLimit(None).limit == 32 * MB
