# The weekly plan on a process work pool. docs/deployment.md has the commands.
# lpdc is installed on the worker, so there is no code to build, push or pull.
name: lpdc

# Prefect would take a variable that is not set for an empty path.
build:
  - prefect.deployments.steps.run_shell_script:
      script: |
        sh -c ': "${LPDC_CASE:?set it to the folder of the case}"'
        sh -c ': "${LPDC_OUT:?set it to the folder for the results}"'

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
