# The weekly plan on a process work pool. docs/deployment.md has the commands.
# lpdc is installed on the worker, so there is no code to build, push or pull.
name: lpdc

pull:
  - prefect.deployments.steps.set_working_directory:
      directory: .

definitions:
  timezone: &timezone UTC

deployments:
  - name: weekly
    entrypoint: lpdc.flows.jobs.plan
    parameters:
      case: "{{ $LPDC_CASE }}"
      out: "{{ $LPDC_OUT }}"
      # notify: slack-webhook/planning
      # dask: tcp://dask-scheduler:8786
    schedules:
      - cron: "0 6 * * MON"
        timezone: *timezone
    concurrency_limit:
      limit: 1
      collision_strategy: ENQUEUE
    work_pool:
      name: lpdc
      job_variables:
        env:
          TZ: *timezone # decides which day "today" is
          DO_NOT_TRACK: "1"
