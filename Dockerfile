FROM python:3.13-slim

# PyMC compiles its models with g++.
RUN apt-get update \
    && apt-get install -y --no-install-recommends g++ \
    && rm -rf /var/lib/apt/lists/*

COPY . /app
WORKDIR /app
RUN pip install --no-cache-dir -r requirements.txt

RUN useradd --create-home --uid 1000 dmrcs && install -d -o dmrcs /data
USER dmrcs
WORKDIR /data
# Numba would cache beside the source, which this user cannot write to.
ENV DMRCS_HOME=/data NUMBA_CACHE_DIR=/data/numba
VOLUME /data
EXPOSE 8501

HEALTHCHECK --interval=30s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8501/_stcore/health', timeout=4)"]
CMD ["dmrcs", "--host", "0.0.0.0", "--port", "8501"]
