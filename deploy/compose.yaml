# A Prefect server on PostgreSQL, a worker, and with `--profile dask` a Dask cluster.
name: lpdc

x-image: &image
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  init: true
  restart: unless-stopped

x-client: &client
  PREFECT_API_URL: http://server:4200/api
  PREFECT_UI_URL: ${PREFECT_UI_URL:-http://127.0.0.1:4200/v2} # where links in notifications lead
  PREFECT_API_AUTH_STRING: ${PREFECT_AUTH:?set PREFECT_AUTH to user:password}

services:
  database:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: prefect
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=prefect]
      interval: 5s
      retries: 12

  server:
    <<: *image
    command: prefect server start --host 0.0.0.0
    environment:
      PREFECT_SERVER_API_AUTH_STRING: ${PREFECT_AUTH}
      PREFECT_SERVER_DATABASE_DRIVER: postgresql+asyncpg
      PREFECT_SERVER_DATABASE_HOST: database
      PREFECT_SERVER_DATABASE_NAME: prefect
      PREFECT_SERVER_DATABASE_USER: prefect
      PREFECT_SERVER_DATABASE_PASSWORD: ${POSTGRES_PASSWORD}
      PREFECT_SERVER_CONCURRENCY_LEASE_STORAGE: prefect.server.concurrency.lease_storage.filesystem
      PREFECT_UI_URL: ${PREFECT_UI_URL:-http://127.0.0.1:4200/v2}
      PREFECT_SERVER_UI_API_URL: /api
      PREFECT_SERVER_UI_STATIC_DIRECTORY: /home/lpdc/.prefect/ui
    ports:
      - 127.0.0.1:4200:4200
    volumes:
      - server:/home/lpdc/.prefect
    depends_on:
      database:
        condition: service_healthy
    healthcheck:
      test: [CMD, python, -c, "import httpx; httpx.get('http://127.0.0.1:4200/api/health').raise_for_status()"]
      interval: 5s
      start_period: 2m

  worker:
    <<: *image
    command: prefect worker start --pool lpdc --type process --limit 1
    environment: *client
    env_file:
      - path: secrets.env # the variables that lpdc.toml names
        required: false
    volumes:
      - ${LPDC_CASE:-../data/workshop}:/data/case:ro
      - ${LPDC_OUT:-out}:/data/out
    depends_on:
      server:
        condition: service_healthy

  # Registers prefect.yaml, trying again until the worker has made its pool.
  deployment:
    <<: *image
    command: prefect --no-prompt deploy --all
    restart: on-failure:10
    environment:
      <<: *client
      LPDC_CASE: /data/case
      LPDC_OUT: /data/out
    volumes:
      - ./prefect.yaml:/home/lpdc/prefect.yaml:ro
    depends_on:
      - worker

  dask-scheduler:
    <<: *image
    profiles: [dask]
    command: dask scheduler --no-dashboard

  dask-worker:
    <<: *image
    profiles: [dask]
    command: dask worker tcp://dask-scheduler:8786 --nworkers auto --no-dashboard
    environment: *client
    depends_on:
      - dask-scheduler

volumes:
  database:
  out:
  server:
