# A Dask cluster in containers. docs/clusters.md says how to use it.
x-image: &image
  build: .
  image: mebp:0.3.0
  init: true

services:
  scheduler:
    <<: *image
    command: dask scheduler --host scheduler --port 8786 --dashboard-address scheduler:8787
    # Whoever reaches port 8786 can run code on the workers, so it is not published.
    ports:
      - "127.0.0.1:8787:8787"
    healthcheck:
      # One line for a shell, as Podman splits the words of a list again at their spaces.
      test: >-
        python -c "import http.client as h;
        c = h.HTTPConnection('scheduler', 8787, timeout=3); c.request('GET', '/health');
        assert c.getresponse().status == 200"
      interval: 5s
      timeout: 5s
      retries: 12

  worker:
    <<: *image
    command: dask worker tcp://scheduler:8786 --interface eth0 --nthreads 1 --no-dashboard --dashboard-address 127.0.0.1:0
    restart: on-failure
    depends_on: &scheduler
      scheduler:
        condition: service_healthy

  runner:
    <<: *image
    command: mebp run ${EXPERIMENT:-paper} --scheduler tcp://scheduler:8786
    # Experiment files are read from this folder, and results/ is written in it, as you.
    user: "${MEBP_USER:-1000:1000}"
    environment:
      XDG_CACHE_HOME: /tmp/cache
      MPLCONFIGDIR: /tmp/matplotlib
    working_dir: /data
    volumes:
      - .:/data
    depends_on: *scheduler
