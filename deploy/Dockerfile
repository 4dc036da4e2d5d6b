# From the repository's root: docker build -f deploy/Dockerfile -t bilayer:1.1.0 .
# Any Debian from 12 on serves as the base. scripts/base-image makes one without a registry.
ARG BASE_IMAGE=debian:bookworm-slim

FROM ${BASE_IMAGE} AS build
COPY scripts/packages/build.txt /tmp/
RUN apt-get update \
    && xargs -a /tmp/build.txt apt-get install -y --no-install-recommends dpkg-dev file
COPY . /source
RUN cmake -S /source -B /build && cmake --build /build --parallel "$(nproc)" --target package

FROM ${BASE_IMAGE}
COPY --from=build /build/bilayer_*.deb /tmp/
# The cache is open to all, because `user:` in a compose file may name anyone.
RUN apt-get update && apt-get install -y --no-install-recommends /tmp/bilayer_*.deb \
    && apt-get clean && rm -r /tmp/bilayer_*.deb /var/lib/apt/lists/* \
    && install -d -m 1777 /var/cache/bilayer && install -d /testbed
ENV BILAYER_CACHE=/var/cache/bilayer
WORKDIR /testbed
USER 10001:10001
CMD ["bilayer", "--help"]
