# A Slurm cluster: `hiddenbias run --workflow-profile slurm`. See docs/cluster.md.
executor: slurm
jobs: 100
# Each rule states its own memory and run time. A retry doubles both for a study's job.
retries: 1
latency-wait: 60
keep-going: true
rerun-incomplete: true
nolock: true
scheduler: greedy
# Stages that take seconds share a submission rather than each waiting in the queue.
groups:
  read_data: prepare
  blind: prepare
  split: planning
  plan: planning
  describe: present
  draw_study: present
  report_study: present
  reproduce_table: tables
group-components:
  tables: 2
