# One image for the scheduler, the workers and the runner, as their versions must match.
FROM python:3.11.9-slim-bookworm

COPY pyproject.toml constraints.txt README.md LICENSE /src/
COPY mebp /src/mebp
COPY pipeline /src/pipeline
COPY reports /src/reports
RUN pip install --no-cache-dir -c /src/constraints.txt "/src[dashboard]" \
    && useradd --create-home --uid 1000 mebp

USER mebp
WORKDIR /home/mebp
# Compile the kernels now, and not in each worker. Another processor compiles them again.
RUN python -c "from mebp.algorithms.warm_up import warm_up; warm_up()"
CMD ["mebp", "--help"]
