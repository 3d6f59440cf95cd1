# The dashboard, a Dask scheduler and its workers: docker compose up --build --scale worker=4
#
# Whoever reaches a Dask port can run code on the workers, so none is published. See docs/cluster.md.
services:
  dashboard:
    build: .
    environment:
      DMRCS_SCHEDULER: tcp://scheduler:8786
    ports:
      - "127.0.0.1:8501:8501"
    volumes:
      - studies:/data
    networks: [default, cluster]
    depends_on: [scheduler, worker]
    restart: unless-stopped

  scheduler:
    build: .
    command: dask scheduler --host scheduler --port 8786 --no-dashboard
    networks: [cluster]
    healthcheck:
      disable: true # the image's check is the dashboard's
    restart: unless-stopped

  worker:
    build: .
    command: dask worker tcp://scheduler:8786 --nworkers 1 --nthreads 1 --no-dashboard
    deploy:
      replicas: 2
    networks: [cluster]
    depends_on: [scheduler]
    healthcheck:
      disable: true
    restart: unless-stopped

networks:
  cluster:
    internal: true

volumes:
  studies:
