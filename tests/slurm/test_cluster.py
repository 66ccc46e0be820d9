from projects import hiddenbias, people, study, tables, write_project

ANALYSES = {"main": {"method": "sensitivity"}, "screen": {"method": "cross_screening"}}
CONFIG = {"studies": {"s": study(analyses=ANALYSES)}, "power": {"p": {"effects": [0.5]}}}
ON_THIS_NODE = [
    *("--workflow-profile", "slurm", "--slurm-status-command", "squeue", "--slurm-no-account"),
    *("--slurm-init-seconds-before-status-checks", "3", "--seconds-between-status-checks", "3"),
]
SCATTERED = ["results/report.html", "results/papers/fan2024/table2.csv"]


def test_slurm_and_one_machine_give_the_same_bytes(slurm, tmp_path):
    local, cluster = (write_project(tmp_path / name, CONFIG, people()) for name in ("a", "b"))
    hiddenbias(cluster, "run", "study.yaml", *SCATTERED, *ON_THIS_NODE)
    hiddenbias(local, "run", "study.yaml", *SCATTERED, "--cores", "2")
    assert tables(cluster) == tables(local)
    assert slurm.read_text().count("JobState=COMPLETED") >= 8


def test_a_refused_group_of_jobs_shows_the_reason(slurm, tmp_path):
    write_project(tmp_path, CONFIG, people())
    impossible = ["--default-resources", "slurm_partition=nowhere", "--retries", "0"]
    arguments = ["study.yaml", "results/s/matched.csv", *ON_THIS_NODE, *impossible]
    printed = hiddenbias(tmp_path, "run", *arguments, succeeds=False)
    assert "Slurm refused a job" in printed
    assert "invalid partition" in printed.casefold()


def test_a_job_that_is_killed_for_memory_names_the_option(slurm, tmp_path):
    write_project(tmp_path, CONFIG, people())
    little = ["--set-resources", "read_data:mem_mb=20", "--retries", "0"]
    arguments = ["study.yaml", "results/s/inclusion.csv", *ON_THIS_NODE, *little]
    printed = hiddenbias(tmp_path, "run", *arguments, succeeds=False)
    assert "read_data ran out of memory" in printed
    assert "--set-resources read_data:mem_mb=40" in printed
