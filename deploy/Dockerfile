# One image for the Prefect server, the worker and Dask, so that their versions agree.
# Build it from the repository's root: docker build -f deploy/Dockerfile -t lpdc .
FROM python:3.11-slim

ENV DO_NOT_TRACK=1 \
    PREFECT_SERVER_ANALYTICS_ENABLED=false \
    PYTHONUNBUFFERED=1 \
    NUMBA_CACHE_DIR=/home/lpdc/.cache/numba

RUN --mount=type=bind,target=/source,rw \
    pip install --no-cache-dir -c /source/constraints.txt "/source[postgres,sqlite,s3,dask]"

RUN useradd --create-home --uid 1000 lpdc && install -d -o lpdc /data/out /home/lpdc/.prefect
USER lpdc
WORKDIR /home/lpdc
COPY deploy/prefect.yaml .

CMD ["lpdc", "--help"]
