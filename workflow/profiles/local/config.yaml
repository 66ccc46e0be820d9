# One machine. This is the default profile.
cores: all
# Jobs are alike in size, so solving a program to choose among them only costs time.
scheduler: greedy
# One study's bad input should not cost the others their results.
keep-going: true
# A killed run must resume without help: redo its unfinished jobs, and leave no stale lock.
# The workflow holds a lock of its own, which ends with the process.
rerun-incomplete: true
nolock: true
